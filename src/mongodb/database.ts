import type { Db } from 'mongodb';
import type { UntypedDocument } from '../api/marshal.js';
import { planFor } from '../engine/runtime.js';
import { CodecOptions, type CodecOptionsInit } from '../options/codec-options.js';
import type { Pipeline } from '../query/types/pipeline.js';
import type { Class } from '../values/class.js';
import { describe } from '../values/describe.js';
import { MappedCollection } from './collection.js';
import {
  type DriverOptions,
  type Tracking,
  splitDriverOptions,
  splitTracking,
} from './driver/collection-options.js';
import { Mapping } from './mapping.js';
import type { MappedAggregationCursor } from './reading/aggregation-cursor.js';
import { aggregate } from './reading/reads.js';
import { collectionOf } from './translate/documents.js';
import type { Options } from './translate/options.js';
import type { AggregateOptions, WatchOptions } from './types.js';
import type { MappedChangeStream } from './watching/change-stream.js';
import { watch } from './watching/watch.js';

/** Codec options that change those of the database, and the driver's read preference and concerns. */
export type CollectionOptions = CodecOptionsInit & DriverOptions & Tracking;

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

  /** The collection that a class names in its `collection` option. */
  collection<T>(type: Class<T>, options?: CollectionOptions): MappedCollection<T>;
  /** A collection of untyped documents. */
  collection<T = UntypedDocument>(name: string, options?: CollectionOptions): MappedCollection<T>;
  collection(typeOrName: Class | string, given: CollectionOptions = {}): unknown {
    const [driverOptions, rest] = splitDriverOptions(given);
    const [{ track }, changes = {}] = splitTracking(rest);
    const [name, type] =
      typeof typeOrName === 'string' ? [typeOrName] : [collectionOf(typeOrName), typeOrName];
    return new MappedCollection(
      this.native.collection(name, driverOptions),
      type,
      this.options.withOptions(changes),
      track,
    );
  }

  /** A pipeline that starts from no collection, such as with `$documents`. `type` is the class of what comes out. */
  aggregate<Result>(
    pipeline: Pipeline,
    type: Class<Result>,
    options?: AggregateOptions<unknown>,
  ): MappedAggregationCursor<unknown, Result>;
  /** Without a class, the results are untyped. */
  aggregate<Result = UntypedDocument>(
    pipeline: Pipeline,
    options?: AggregateOptions<unknown>,
  ): MappedAggregationCursor<unknown, Result>;
  aggregate(pipeline: unknown = [], first?: object, second?: object): unknown {
    return aggregate(this.native, this.#untyped, pipeline, first, second);
  }

  /** The changes of every collection, with untyped documents under the database's options. */
  watch<T = UntypedDocument>(pipeline?: Pipeline, options?: WatchOptions): MappedChangeStream<T>;
  /** Every change, without a pipeline. */
  watch<T = UntypedDocument>(options: WatchOptions): MappedChangeStream<T>;
  watch(first?: unknown, second?: object): unknown {
    return watch(this.native, this.#untyped, first, second as Options);
  }

  /** The same database, with some codec options changed. */
  withOptions(changes: CodecOptionsInit): MappedDatabase {
    return new MappedDatabase(this.native, this.options.withOptions(changes));
  }

  get #untyped(): Mapping {
    return new Mapping(planFor(this.options), undefined, {
      namespace: this.native.databaseName,
      isTracking: false,
    });
  }
}

/** Gives a database of the driver its codec options. */
export function mapDatabase(db: Db, options?: CodecOptionsInit): MappedDatabase {
  if (typeof db?.collection !== 'function') {
    throw new TypeError(`Expected a database of the mongodb driver, found ${describe(db)}`);
  }
  return new MappedDatabase(db, new CodecOptions(options));
}
