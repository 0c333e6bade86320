import type { ObjectId } from 'bson';

/** BSON's deprecated DBPointer type, for which `bson` has no class. */
export class DBPointer {
  constructor(
    /** The database and collection, as `db.collection`. */
    readonly namespace: string,
    /** The `_id` of the document that it points to. */
    readonly id: ObjectId,
  ) {}
}

/** BSON's deprecated undefined type, as `exactTypes` reads it. JavaScript's `undefined` is never written. */
export class BSONUndefined {
  /** JSON has no undefined. */
  toJSON(): null {
    return null;
  }
}
