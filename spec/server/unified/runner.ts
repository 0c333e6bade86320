import { randomUUID } from 'node:crypto';
import { type CommandStartedEvent, type Db, type Document, MongoClient, ReadPreference } from 'mongodb';
import { comparable, comparableError, comparableMessage } from './comparable';
import type { Suite, Test } from './format';
import { PREPARATIONS, callOf } from './operations';

/** Gives what a test's operations are called on: the driver's database itself, or a mapped one. */
export type Wrap = (db: Db) => { collection(name: string, options: Document): unknown };

/** All that can be seen of one run of a test. */
export interface Trace {
  outcomes: { result?: unknown; error?: Document }[];
  commands: Document[];
  data: Record<string, unknown>;
}

/** Runs tests in a database of its own, whichever one they name. */
export class Runner {
  readonly #name = `bson_mapper_${randomUUID().slice(0, 8)}`;
  readonly #clients = new Map<string, MongoClient>();

  constructor(readonly uri: string) {}

  async run(suite: Suite, test: Test, wrap: Wrap): Promise<Trace> {
    const client = this.#client(suite.createEntities.find((entity) => entity.client)?.client?.uriOptions);
    const db = client.db(this.#name);
    await this.#reset(db, suite);
    const entities = this.#entities(client, suite, wrap);

    const outcomes: Trace['outcomes'] = [];
    const commands: Document[] = [];
    const record = ({ command }: CommandStartedEvent) => commands.push(comparableMessage(command));
    client.on('commandStarted', record);
    try {
      for (const operation of test.operations) {
        const { name, object, arguments: given = {} } = operation;
        if (name in PREPARATIONS) await PREPARATIONS[name](db, given);
        else outcomes.push(await outcomeOf(callOf(entities.get(object), operation)));
      }
    } finally {
      client.off('commandStarted', record);
    }
    return { outcomes, commands, data: await contentsOf(db) };
  }

  /** A server has fail points only if it was started with its test commands. */
  async hasFailPoints() {
    const admin = this.#client().db('admin');
    const { enableTestCommands } = await admin.command({ getParameter: 1, enableTestCommands: 1 });
    return Boolean(enableTestCommands);
  }

  async close() {
    await this.#client().db(this.#name).dropDatabase();
    for (const client of this.#clients.values()) await client.close();
  }

  #client(options: Document = {}) {
    const key = JSON.stringify(options);
    // On a single connection, an unacknowledged write is done before the data is read.
    if (!this.#clients.has(key))
      this.#clients.set(
        key,
        new MongoClient(this.uri, { ...options, appName: this.#name, monitorCommands: true, maxPoolSize: 1 }),
      );
    return this.#clients.get(key)!;
  }

  async #reset(db: Db, { initialData = [] }: Suite) {
    await db.dropDatabase();
    for (const { collectionName, documents } of initialData) {
      if (documents.length > 0) await db.collection(collectionName).insertMany(structuredClone(documents));
      else await db.createCollection(collectionName);
    }
  }

  #entities(client: MongoClient, { createEntities }: Suite, wrap: Wrap) {
    const entities = new Map<string, any>();
    for (const { database, collection } of createEntities) {
      if (database) {
        // The tests only read from `admin`, with stages that run nowhere else.
        const name = database.databaseName === 'admin' ? 'admin' : this.#name;
        entities.set(database.id, wrap(client.db(name, driverOptions(database.databaseOptions))));
      }
      if (collection) {
        const { id, collectionName, collectionOptions } = collection;
        const owner = entities.get(collection.database);
        entities.set(id, owner.collection(collectionName, driverOptions(collectionOptions)));
      }
    }
    return entities;
  }
}

function driverOptions({ readPreference, ...concerns }: Document = {}): Document {
  if (!readPreference) return concerns;
  const { mode, ...options } = readPreference;
  return { ...concerns, readPreference: new ReadPreference(mode, undefined, options) };
}

function outcomeOf(call: () => Promise<unknown>) {
  return call().then(
    (result) => ({ result: comparable(result) }),
    (error) => ({ error: comparableError(error) }),
  );
}

async function contentsOf(db: Db) {
  const names = (await db.listCollections({}, { nameOnly: true }).toArray()).map(({ name }) => name);
  const contents: Trace['data'] = {};
  for (const name of names.sort()) {
    const documents = db.collection(name).find({}, { sort: { _id: 1 }, promoteValues: false });
    contents[name] = comparable(await documents.toArray());
  }
  return contents;
}
