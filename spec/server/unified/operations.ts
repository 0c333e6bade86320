import type { Db, Document } from 'mongodb';
import type { Operation } from './format';

/** The arguments that each method takes by position. The others are its options. */
const POSITIONAL: Record<string, string[]> = {
  aggregate: ['pipeline'],
  bulkWrite: ['requests'],
  countDocuments: ['filter'],
  createIndex: ['keys'],
  deleteMany: ['filter'],
  deleteOne: ['filter'],
  distinct: ['fieldName', 'filter'],
  estimatedDocumentCount: [],
  find: ['filter'],
  findOne: ['filter'],
  findOneAndDelete: ['filter'],
  findOneAndReplace: ['filter', 'replacement'],
  findOneAndUpdate: ['filter', 'update'],
  insertMany: ['documents'],
  insertOne: ['document'],
  replaceOne: ['filter', 'replacement'],
  updateMany: ['filter', 'update'],
  updateOne: ['filter', 'update'],
};

/** Operations that only set the scene, and so always go through the bare driver. */
export const PREPARATIONS: Record<string, (db: Db, given: Document) => Promise<unknown>> = {
  createCollection: (db, { collection, ...options }) => db.createCollection(collection, options),
  // By the name of the application, it spares the server's other clients.
  failPoint: (db, { failPoint }) =>
    db.admin().command({ ...failPoint, data: { ...failPoint.data, appName: db.client.options.appName } }),
  dropCollection: (db, { collection }) => db.dropCollection(collection),
  modifyCollection: (db, { collection, ...changes }) => db.command({ collMod: collection, ...changes }),
};

/** Gives the call that `operation` describes, on a collection or a database, bare or mapped. It reads a cursor to its end. */
export function callOf(target: any, { name, arguments: given = {} }: Operation): () => Promise<unknown> {
  const positional = POSITIONAL[name];
  if (!positional || typeof target?.[name] !== 'function') throw new Error(`Cannot perform ${name}`);

  // A copy, because an insert gives its document an `_id`.
  const options = structuredClone(given);
  const leading = positional.map((key) => options[key]);
  for (const key of positional) delete options[key];
  if (options.returnDocument) options.returnDocument = options.returnDocument.toLowerCase();

  return async () => {
    const result = await target[name](...leading, options);
    return typeof result?.toArray === 'function' ? result.toArray() : result;
  };
}
