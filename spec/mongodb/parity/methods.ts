import type { MappedChangeStream, MappedCollection, MappedCursor, MappedDatabase } from 'bson-mapper/mongodb';
import { type Thing, idOf, newThing } from './things';

/** What a call is made on: the driver's own objects on one side, and the mapped ones on the other. */
export interface Subject {
  things: MappedCollection<Thing>;
  db: MappedDatabase;
  /** To be passed to the method: a fault's signal, session or time limit. */
  options: object;
  /** Takes each value that is given out before the call ends, so that those before an error count too. */
  see(value: unknown): Promise<void>;
}

/** One row of the table. */
export type Call = (subject: Subject) => Promise<unknown>;

const FILTER = { 'parts.label': 'lid' };
const UPDATE = { $inc: { count: 1 } };
const UPSERT = { upsert: true };
const METADATA = { includeResultMetadata: true };

const COLLECTION: Record<string, Call> = {
  insertOne: ({ things, options }) => things.insertOne(newThing(1), options),
  insertMany: ({ things, options }) => things.insertMany([newThing(1), newThing(2)], options),
  bulkWrite: ({ things, options }) =>
    things.bulkWrite(
      [
        { insertOne: { document: newThing(1) } },
        { updateOne: { filter: { _id: idOf(9) }, update: UPDATE, ...UPSERT } },
        { deleteOne: { filter: FILTER } },
      ],
      options,
    ),
  'save that inserts': ({ things, options }) =>
    'save' in things
      ? things.save(newThing(1), options)
      : (things as Subject['things']).insertOne(newThing(1), options).then(() => 'inserted'),
  async 'save that updates'({ things, options }) {
    const thing = Object.assign((await things.findOne(FILTER, options))!, { count: 7 });
    if ('save' in things) return things.save(thing, options);
    await (things as Subject['things']).updateOne({ _id: idOf(1) }, { $set: { count: 7 } }, options);
    return 'updated';
  },
  replaceOne: ({ things, options }) => things.replaceOne(FILTER, newThing(1), options),
  'replaceOne that upserts': ({ things, options }) =>
    things.replaceOne({ _id: idOf(9) }, newThing(9), { ...options, ...UPSERT }),
  updateOne: ({ things, options }) => things.updateOne(FILTER, UPDATE, options),
  'updateOne that upserts': ({ things, options }) =>
    things.updateOne({ _id: idOf(9) }, UPDATE, { ...options, ...UPSERT }),
  updateMany: ({ things, options }) => things.updateMany(FILTER, UPDATE, options),
  deleteOne: ({ things, options }) => things.deleteOne(FILTER, options),
  deleteMany: ({ things, options }) => things.deleteMany(FILTER, options),
  findOneAndUpdate: ({ things, options }) => things.findOneAndUpdate(FILTER, UPDATE, options),
  'findOneAndUpdate that upserts, with metadata': ({ things, options }) =>
    things.findOneAndUpdate({ _id: idOf(1) }, UPDATE, { ...options, ...UPSERT, ...METADATA }),
  findOneAndReplace: ({ things, options }) => things.findOneAndReplace(FILTER, newThing(1), options),
  findOneAndDelete: ({ things, options }) => things.findOneAndDelete(FILTER, options),
  find: ({ things, options }) => things.find(FILTER, options).toArray(),
  findOne: ({ things, options }) => things.findOne(FILTER, options),
  aggregate: ({ things, options }) => things.aggregate([{ $match: FILTER }], options).toArray(),
  countDocuments: ({ things, options }) => things.countDocuments(FILTER, options),
  estimatedDocumentCount: ({ things, options }) => things.estimatedDocumentCount(options),
  'distinct of ids': ({ things, options }) => things.distinct('_id', FILTER, options),
  'distinct of documents': ({ things, options }) => things.distinct('parts', FILTER, options),
  createIndex: ({ things, options }) => things.createIndex({ name: 1 }, options),
  createIndexes: ({ things, options }) =>
    things.createIndexes([{ key: { name: 1 } }, { key: { count: -1 } }], options),
  indexes: ({ things, options }) => things.indexes(options),
  dropIndex: ({ things, options }) => things.dropIndex('name_1', options),
  drop: ({ things, options }) => things.drop(options),
  'watch without a pipeline': ({ things, options, see }) => follow(things.watch({ ...options }), see),
};

const DATABASE: Record<string, Call> = {
  aggregate: ({ db, options }) => db.aggregate([{ $documents: [{ name: 'a' }] }], options).toArray(),
  watch: ({ db, options, see }) => follow(db.watch([], options), see),
};

type Use<Source> = (source: Source, see: Subject['see']) => Promise<unknown>;

/** A Node stream reads ahead of a reader that waits, by an amount that depends on timing. This one never waits. */
const drain: Use<{ stream(): NodeJS.ReadableStream }> = (source, see) =>
  new Promise(
    (resolve, reject) => void source.stream().on('data', see).on('end', resolve).on('error', reject),
  );

const CURSOR: Record<string, Use<MappedCursor<Thing>>> = {
  async 'Symbol.asyncIterator'(cursor, see) {
    for await (const value of cursor) await see(value);
  },
  'Symbol.asyncIterator that is left early': async (cursor, see) => {
    for await (const value of cursor) return see(value);
  },
  async next(cursor, see) {
    for (let value; (value = await cursor.next());) await see(value);
  },
  async tryNext(cursor, see) {
    for (let value; (value = await cursor.tryNext());) await see(value);
  },
  async hasNext(cursor, see) {
    while (await cursor.hasNext()) await see(await cursor.next());
  },
  stream: drain,
  clone: (cursor) => cursor.clone().toArray(),
  toArray: (cursor) => cursor.toArray(),
  forEach: (cursor, see) => cursor.forEach((value) => void see(value)),
  async readBufferedDocuments(cursor, see) {
    while (await cursor.hasNext()) for (const value of cursor.readBufferedDocuments()) await see(value);
  },
  map: (cursor) => cursor.map(async ({ name }) => name).toArray(),
  explain: (cursor) => cursor.explain('queryPlanner'),
  async rewind(cursor, see) {
    await see(await cursor.toArray());
    cursor.rewind();
    return cursor.toArray();
  },
  async close(cursor, see) {
    await see(await cursor.next());
    return cursor.close();
  },
  async 'Symbol.asyncDispose'(cursor, see) {
    await see(await cursor.next());
    return cursor[Symbol.asyncDispose]();
  },
};

/** The scripted stream ends with this event. */
const isLast = (change: { operationType: string } | null) => change?.operationType === 'invalidate';

const follow: Use<AsyncIterable<{ operationType: string }>> = async (changes, see) => {
  for await (const change of changes) {
    await see(change);
    if (isLast(change)) break;
  }
};

const polling =
  (take: Use<MappedChangeStream<Thing>>): Use<MappedChangeStream<Thing>> =>
  async (changes, see) => {
    for (let change; !isLast(change);) await see([(change = await take(changes, see)), changes.resumeToken]);
  };

const CHANGE_STREAM: Record<string, Use<MappedChangeStream<Thing>>> = {
  'Symbol.asyncIterator': follow,
  next: polling((changes) => changes.next()),
  tryNext: polling((changes) => changes.tryNext()),
  hasNext: polling(async (changes) => (await changes.hasNext(), changes.next())),
  stream: drain,
  on: (changes, see) =>
    new Promise((resolve, reject) => {
      changes.on('error', reject).on('change', (change) => {
        void see(change);
        if (isLast(change)) resolve(changes.resumeToken);
      });
    }),
  async close(changes, see) {
    await see(await changes.next());
    await changes.close();
    return changes.closed;
  },
  async 'Symbol.asyncDispose'(changes, see) {
    await see(await changes.next());
    await changes[Symbol.asyncDispose]();
    return changes.closed;
  },
};

const finding =
  (use: Use<MappedCursor<Thing>>): Call =>
  ({ things, options, see }) =>
    use(things.find(FILTER, options), see);

const aggregating =
  (use: Use<MappedCursor<Thing>>): Call =>
  ({ things, options, see }) =>
    use(things.aggregate([{ $match: FILTER }], options), see);

const watching =
  (use: Use<MappedChangeStream<Thing>>): Call =>
  async ({ things, options, see }) => {
    const changes = things.watch([], options);
    try {
      return await use(changes, see);
    } finally {
      await changes.close();
    }
  };

/** Every method that talks to the server, by class. The first word of a row's name is its method. */
export const METHODS: Record<string, Record<string, Call>> = {
  MappedCollection: COLLECTION,
  MappedDatabase: DATABASE,
  MappedFindCursor: mapValues(CURSOR, finding),
  MappedAggregationCursor: mapValues(CURSOR, aggregating),
  MappedChangeStream: mapValues(CHANGE_STREAM, watching),
};

/** The same calls, by titles such as `'MappedCollection insertOne'`. */
export const ROWS: Record<string, Call> = Object.fromEntries(
  Object.entries(METHODS).flatMap(([className, calls]) =>
    Object.entries(calls).map(([name, call]) => [`${className} ${name}`, call]),
  ),
);

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To) {
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));
}
