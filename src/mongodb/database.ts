import type { Db } from 'mongodb';
import type { UntypedDocument } from '../api/marshal.js';
import { SchemaError } from '../errors.js';
import { CodecOptions, type CodecOptionsInit } from '../options/codec-options.js';
import { schemaOf } from '../schema/schema.js';
import { type Class, nameOf } from '../values/class.js';
import { describe } from '../values/describe.js';
import { MappedCollection } from './collection.js';

/** A database whose codec options flow down to its collections. */
export class MappedDatabase {
  /** The driver's database, for all that is not mapped. */
  readonly native: Db;
  /** The codec options that its collections start from. */
  readonly options: CodecOptions;

  /** @internal */
  constructor(native: Db, options: CodecOptions) {
    this.native = native;
    this.options = options;
  }

  /** The collection that a class names in its `collection` option. `options` change those of the database. */
  collection<T>(type: Class<T>, options?: CodecOptionsInit): MappedCollection<T>;
  /** A collection of untyped documents. */
  collection<T = UntypedDocument>(name: string, options?: CodecOptionsInit): MappedCollection<T>;
  collection(typeOrName: Class | string, changes: CodecOptionsInit = {}): unknown {
    const options = this.options.withOptions(changes);
    if (typeof typeOrName === 'string')
      return new MappedCollection(this.native.collection(typeOrName), undefined, options);
    const { collection } = schemaOf(typeOrName);
    if (collection === undefined) {
      throw new SchemaError(
        `${nameOf(typeOrName)} names no collection; write @BsonType({ collection: '…' })`,
      );
    }
    return new MappedCollection(this.native.collection(collection), typeOrName, options);
  }

  /** The same database, with some codec options changed. */
  withOptions(changes: CodecOptionsInit): MappedDatabase {
    return new MappedDatabase(this.native, this.options.withOptions(changes));
  }
}

/** Gives a database of the driver its codec options. */
export function mapDatabase(db: Db, options?: CodecOptionsInit): MappedDatabase {
  if (typeof db?.collection !== 'function') {
    throw new TypeError(`Expected a database of the mongodb driver, found ${describe(db)}`);
  }
  return new MappedDatabase(db, new CodecOptions(options));
}
