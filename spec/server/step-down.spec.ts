import { MongoClient, type MongoClientOptions, MongoServerError } from 'mongodb';
import { BsonField, BsonType, t } from 'bson-mapper';
import { type MappedCollection, mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { make } from '../support/shop';
import { useOwnServer } from './own-server';

const NOT_PRIMARY = 10107;

@BsonType({ collection: 'tallies' })
class Tally {
  @BsonField(t.string, { name: '_id' }) id = '';
  @BsonField(t.int64Number, { name: 'n' }) count = 0;
}

const tally = (id: string, count: number) => make(Tally, { id, count });
const INCREMENT = { $inc: { count: 1 } };
const AFTER = { returnDocument: 'after' } as const;

interface Write {
  /** The count that is stored before the write, and after it. Without one, there is no document. */
  from?: number;
  to?: number;
  run(tallies: MappedCollection<Tally>, id: string): Promise<unknown>;
  /** Properties that the result must have. */
  gives(id: string): object;
}

const WRITES: Record<string, Write> = {
  insertOne: {
    to: 1,
    run: (tallies, id) => tallies.insertOne(tally(id, 1)),
    gives: (id) => ({ insertedId: id }),
  },
  insertMany: {
    to: 1,
    run: (tallies, id) => tallies.insertMany([tally(id, 1)]),
    gives: (id) => ({ insertedIds: { 0: id } }),
  },
  updateOne: {
    from: 1,
    to: 2,
    run: (tallies, id) => tallies.updateOne({ id }, INCREMENT),
    gives: () => ({ modifiedCount: 1 }),
  },
  upsert: {
    to: 1,
    run: (tallies, id) => tallies.updateOne({ id }, INCREMENT, { upsert: true }),
    gives: (id) => ({ upsertedId: id }),
  },
  updateMany: {
    from: 1,
    to: 2,
    run: (tallies, id) => tallies.updateMany({ id }, INCREMENT),
    gives: () => ({ modifiedCount: 1 }),
  },
  replaceOne: {
    from: 1,
    to: 5,
    run: (tallies, id) => tallies.replaceOne({ id }, tally(id, 5)),
    gives: () => ({ modifiedCount: 1 }),
  },
  deleteOne: {
    from: 1,
    run: (tallies, id) => tallies.deleteOne({ id }),
    gives: () => ({ deletedCount: 1 }),
  },
  deleteMany: {
    from: 1,
    run: (tallies, id) => tallies.deleteMany({ id }),
    gives: () => ({ deletedCount: 1 }),
  },
  bulkWrite: {
    to: 2,
    run: (tallies, id) =>
      tallies.bulkWrite([
        { insertOne: { document: tally(id, 1) } },
        { updateOne: { filter: { id }, update: INCREMENT } },
      ]),
    gives: () => ({ insertedCount: 1, modifiedCount: 1 }),
  },
  findOneAndUpdate: {
    from: 1,
    to: 2,
    run: (tallies, id) => tallies.findOneAndUpdate({ id }, INCREMENT, AFTER),
    gives: (id) => tally(id, 2),
  },
  findOneAndReplace: {
    from: 1,
    to: 5,
    run: (tallies, id) => tallies.findOneAndReplace({ id }, tally(id, 5), AFTER),
    gives: (id) => tally(id, 5),
  },
  findOneAndDelete: {
    from: 1,
    run: (tallies, id) => tallies.findOneAndDelete({ id }),
    gives: (id) => tally(id, 1),
  },
};

const PHASES = ['before', 'during', 'after'];

/** Each write has a document of its own in each phase. */
function documents(state: 'from' | 'to') {
  return Object.entries(WRITES).flatMap(([name, { [state]: n }]) =>
    n === undefined ? [] : PHASES.map((phase) => ({ _id: `${name} ${phase}`, n })),
  );
}

// Mocha fails the running spec on an uncaught exception or an unhandled rejection, such as one in the driver's monitor.
describe('a mapped collection, while the primary steps down', () => {
  const server = useOwnServer();
  const clients: MongoClient[] = [];
  afterEach(() => Promise.all(clients.splice(0).map((client) => client.close())));

  /** Not a direct connection: only a client that knows of the replica set waits for a primary. */
  function connect(options?: MongoClientOptions) {
    const client = new MongoClient(`mongodb://${server.host}`, {
      serverSelectionTimeoutMS: 10_000,
      ...options,
    });
    clients.push(client);
    return client;
  }

  /** Makes each write before, during and after a step-down. Gives the ids of those that the server refused. */
  async function writeThroughStepDown(options: MongoClientOptions) {
    const operator = connect({ directConnection: true });
    const database = options.serverMonitoringMode;
    const stored = operator.db(database).collection<{ _id: string; n: number }>('tallies');

    await stored.insertMany(documents('from'));

    const refused = [] as string[];
    // A client for each write, or the first to be refused would warn the others.
    const writers = Object.entries(WRITES).map(([name, write]) => {
      const tallies = mapDatabase(connect(options).db(database)).collection(Tally);

      return async (phase: string) => {
        const id = `${name} ${phase}`;
        // SecantusDB does not label its refusal as retryable, so the driver leaves the second try to its caller.
        const result = await write.run(tallies, id).catch((error) => {
          if (!isRefusal(error)) throw error;
          refused.push(id);
          return write.run(tallies, id);
        });
        expectResult(result, write.gives(id), id);
      };
    });

    for (const phase of PHASES) {
      if (phase === 'during') await operator.db('admin').command({ replSetStepDown: 2, force: true });
      // All are awaited, so that a failure here does not leave the next spec without a primary.
      for (const outcome of await Promise.allSettled(writers.map((write) => write(phase))))
        if (outcome.status === 'rejected') throw outcome.reason;
    }

    expect(await stored.find().toArray()).to.have.deep.members(documents('to'));
    return refused;
  }

  it('stores each acknowledged write once, when the driver learns of it from a refusal', async () => {
    const refused = await writeThroughStepDown({
      serverMonitoringMode: 'poll',
      heartbeatFrequencyMS: 60_000,
    });
    expect(refused).to.have.members(Object.keys(WRITES).map((name) => `${name} during`));
  });

  // Here the news races with the writes, so any of them may be refused, or none.
  it('stores each acknowledged write once, when the server streams its state', async () => {
    await writeThroughStepDown({ serverMonitoringMode: 'stream', heartbeatFrequencyMS: 500 });
  });
});

function isRefusal(error: unknown) {
  return error instanceof MongoServerError && error.code === NOT_PRIMARY;
}

function expectResult(result: unknown, expected: object, label: string) {
  expect(result, label).to.deep.include({ ...expected });
  if (expected instanceof Tally) expect(result, label).to.be.instanceOf(Tally);
}
