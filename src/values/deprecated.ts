import type { ObjectId } from 'bson';

/** BSON's deprecated DBPointer type, for which `bson` has no class. */
export class DBPointer {
  constructor(
    /** The database and collection, as `db.collection`. */
    readonly namespace: string,
    readonly id: ObjectId,
  ) {}
}

/** BSON's deprecated undefined type, as `exactTypes` reads it. JavaScript's `undefined` is never written. */
export class BSONUndefined {
  toJSON(): null {
    return null;
  }
}
