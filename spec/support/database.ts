import { randomUUID } from 'node:crypto';
import { type Db, MongoClient } from 'mongodb';

/** Gives each spec of the enclosing `describe` an empty database on the server at MONGODB_URI, and drops it afterwards. */
export function useDatabase() {
  const context = {} as { client: MongoClient; db: Db };
  before(async () => {
    context.client = await new MongoClient(process.env.MONGODB_URI!).connect();
  });
  beforeEach(() => {
    context.db = context.client.db(`bson_mapper_${randomUUID().slice(0, 8)}`);
  });
  afterEach(() => context.db.dropDatabase());
  after(() => context.client.close());
  return context;
}
