import { type Document, Long, Timestamp } from 'bson';
import { idOf, storedThing } from './things';

// What a healthy server answers. It holds five things, whatever is written, and gives them out two at a time.

export const BATCH_SIZE = 2;

const THINGS = [1, 2, 3, 4, 5].map(storedThing);

const EVENTS = [
  ...THINGS.map((thing) => ({
    operationType: 'replace',
    ns: { db: 'db', coll: 'things' },
    documentKey: { _id: thing._id },
    fullDocument: thing,
    fullDocumentBeforeChange: { ...thing, count: 0 },
  })),
  { operationType: 'invalidate' },
].map((event, index) => ({ _id: { _data: String(index + 1) }, ...event }));

const INDEXES = ['name', 'count', 'serial'].map((key) => ({ v: 2, key: { [key]: 1 }, name: `${key}_1` }));

/** Gives a function from a command to its reply, which remembers the open cursors. */
export function healthyServer(): (name: string, command: Document) => Document {
  const cursors: Document[][] = [];

  function batchOf(id: number, field: string) {
    const batch = cursors[id - 1].splice(0, BATCH_SIZE);
    const token = batch.at(-1)?._id;
    return {
      cursor: {
        [field]: batch,
        id: Long.fromNumber(cursors[id - 1].length > 0 ? id : 0),
        ns: 'db.things',
        ...(token?._data && { postBatchResumeToken: token }),
      },
    };
  }
  const open = (documents: Document[]) => batchOf(cursors.push([...documents]), 'firstBatch');

  const replies: Record<string, (command: Document) => Document> = {
    find: ({ limit }) => open(THINGS.slice(0, limit)),
    aggregate: ({ pipeline }) => open(resultsOf(pipeline)),
    listIndexes: () => open(INDEXES),
    getMore: ({ getMore }) => batchOf(Number(getMore), 'nextBatch'),
    count: () => ({ n: THINGS.length }),
    distinct: ({ key }) => ({ values: THINGS.flatMap((thing) => thing[key]) }),
    explain: () => ({
      queryPlanner: { winningPlan: { stage: 'COLLSCAN' }, rejectedPlans: [{ stage: 'SORT' }] },
    }),
    insert: ({ documents }) => ({ n: documents.length }),
    update: ({ updates: [{ upsert }] }) =>
      upsert ? { n: 1, nModified: 0, upserted: [{ index: 0, _id: idOf(9) }] } : { n: 1, nModified: 1 },
    delete: () => ({ n: 1 }),
    findAndModify: ({ upsert }) => ({
      lastErrorObject: { n: 1, updatedExisting: !upsert, ...(upsert && { upserted: idOf(1) }) },
      value: THINGS[0],
    }),
    createIndexes: () => ({ numIndexesBefore: 1, numIndexesAfter: 2 }),
    dropIndexes: () => ({ nIndexesWas: 2 }),
  };

  const time = new Timestamp({ t: 1, i: 1 });
  return (name, command) => ({
    ...replies['explain' in command ? 'explain' : name]?.(command),
    ok: 1,
    operationTime: time,
    $clusterTime: { clusterTime: time, signature: { hash: Buffer.alloc(20), keyId: Long.ZERO } },
  });
}

function resultsOf([first, ...stages]: Document[]): Document[] {
  // This is how the driver counts.
  if (stages.at(-1)?.$group?.n) return [{ _id: 1, n: THINGS.length }];
  if (!first?.$changeStream) return THINGS;
  const missed = EVENTS.slice(Number(first.$changeStream.resumeAfter?._data ?? 0));
  return missed.map((event) => stages.reduce(afterStage, event));
}

/** Runs the two stages with which a mapped stream has its images wrapped. */
function afterStage(event: Document, { $addFields = {}, $project = {} }: Document): Document {
  const fields = Object.entries({ ...event, ...(evaluate($addFields, event) as Document) });
  return Object.fromEntries(fields.filter(([key]) => $project[key] !== 0));
}

function evaluate(expression: unknown, event: Document): unknown {
  if (typeof expression === 'string' && expression.startsWith('$'))
    return expression
      .slice(1)
      .split('.')
      .reduce((value, key) => value?.[key], event);
  if (Array.isArray(expression)) return expression.map((item) => evaluate(item, event));
  if (typeof expression !== 'object' || expression === null) return expression;
  const fields = Object.entries(expression).map(([key, part]) => [key, evaluate(part, event)]);
  return Object.fromEntries(fields.filter(([, value]) => value !== undefined));
}
