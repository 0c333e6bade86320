import { EJSON } from 'bson';
import { mapCollection } from 'bson-mapper/mongodb';
import { type Db, MongoServerError } from 'mongodb';
import { type Shape, classOf, stored } from '../../support/renaming/shapes';
import { rewrite } from '../../support/renaming/trees';

export type Twins = ReturnType<typeof twinsIn>;

/** The same documents twice: under property names for the bare driver, and as a renaming class stores them. */
export function twinsIn(db: Db, name: string, shape: Shape) {
  const type = classOf(shape, { collection: `${name}_renamed` });
  const [bare, renamed] = [db.collection(name), db.collection(`${name}_renamed`)];
  const refill = async (collection, documents) => {
    await collection.deleteMany({});
    await collection.insertMany(documents);
  };
  return {
    type,
    bare,
    mapped: mapCollection(renamed, type) as any,
    fillBare: (documents: object[]) => refill(bare, documents),
    fillMapped: (documents: object[]) => refill(renamed, stored({ items: shape }, documents)),
    /** What each holds, both in the stored spelling. */
    contents: async () => ({
      expected: comparable(stored({ items: shape }, await bare.find().sort('_id').toArray())),
      actual: comparable(await renamed.find().sort('_id').toArray()),
    }),
  };
}

/** Without the difference between the driver's reading of a value and the library's. An ObjectId is still no string. */
export const comparable = (tree: unknown) =>
  rewrite(tree, (leaf) => {
    if (typeof leaf === 'bigint' || leaf?._bsontype === 'Long') return Number(leaf.toString());
    return typeof leaf === 'object' && leaf !== null ? EJSON.stringify(leaf) : leaf;
  });

/** Undefined where the server refuses the query. */
export const unlessRefused = <T>(answer: Promise<T>) =>
  answer.catch((error) => {
    if (error instanceof MongoServerError) return undefined;
    throw error;
  });
