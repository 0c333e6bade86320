import type * as driver from 'mongodb';
import type { UntypedDocument } from '../api/marshal.js';
import { planFor } from '../engine/plans.js';
import type { CodecOptions, CodecOptionsInit } from '../options/codec-options.js';
import { toShell } from '../query/shell/print.js';
import type { Filter } from '../query/types/filter.js';
import type { ReadEntry } from '../query/types/paths.js';
import type { KeepingStage, Pipeline } from '../query/types/pipeline.js';
import { typeAndOptions } from '../raw/binding.js';
import { guardFor } from '../streams/source.js';
import type { Class } from '../values/class.js';
import { describe } from '../values/describe.js';
import type { Document } from '../values/document.js';
import { MappedAggregationCursor } from './aggregation-cursor.js';
import { Aggregation } from './aggregation.js';
import { Batch } from './batch.js';
import type { MappedChangeStream } from './change-stream.js';
import { DISTINCT_OPTIONS, decodeDistinct } from './distinct.js';
import { MappedFindCursor } from './find-cursor.js';
import { Mapping, translating } from './mapping.js';
import { restored, rethrowRestored } from './replies.js';
import { type ResultForm, decoderFor } from './result-form.js';
import type { Options } from './translate/options.js';
import type {
  AggregateOptions,
  BulkOperation,
  Changes,
  DistinctValue,
  FindOptions,
  IndexKeys,
  InsertManyResult,
  InsertOneResult,
  Modified,
  ModifyOptions,
  Projected,
  Projecting,
  Returning,
  ScanOptions,
  Typed,
  UpdateOptions,
  UpdateResult,
} from './types.js';
import { watch } from './watch.js';

/**
 * A collection of `T`. Its methods have the driver's names, options and results, but take property names and
 * domain values, and give instances.
 */
export class MappedCollection<T> {
  /** The driver's collection, for all that is not mapped. */
  readonly native: driver.Collection;
  /** The codec options for all that it sends and receives. */
  readonly options: CodecOptions;
  readonly #mapping: Mapping;

  /** @internal */
  constructor(native: driver.Collection, type: Class | undefined, options: CodecOptionsInit | undefined) {
    if (typeof native?.findOneAndUpdate !== 'function') {
      throw new TypeError(`Expected a collection of the mongodb driver, found ${describe(native)}`);
    }
    this.native = native;
    this.#mapping = new Mapping(planFor(options), type);
    this.options = this.#mapping.plan.options;
  }

  /** The name on the server, without that of the database. */
  get collectionName(): string {
    return this.native.collectionName;
  }

  /** The same collection and class, with some codec options changed. */
  withOptions(changes: CodecOptionsInit): MappedCollection<T> {
    return new MappedCollection(this.native, this.#mapping.type, this.options.withOptions(changes));
  }

  /** A filter or a pipeline as it would be sent, as text to paste into mongosh. */
  toShell(query: Filter<T> | Pipeline<T>): string {
    return toShell(Array.isArray(query) ? this.#aggregation(query).stages : this.#filter(query));
  }

  /** A missing `_id` is generated, in its declared type, and set on `document`. */
  async insertOne(document: T, options?: Typed<driver.InsertOneOptions, T>): Promise<InsertOneResult<T>> {
    const insertion = new Batch(this.#mapping, this.native, options).document(document);
    const result = await this.native.insertOne(insertion.document, this.#options(options));
    return { ...result, insertedId: insertion.id } as InsertOneResult<T>;
  }

  /** If one document cannot be written, none is sent, and the error has its `index`. */
  async insertMany(
    documents: readonly T[],
    options?: Typed<driver.BulkWriteOptions, T>,
  ): Promise<InsertManyResult<T>> {
    const batch = new Batch(this.#mapping, this.native, options);
    const result = await this.native
      .insertMany(batch.documents(documents), this.#options(options))
      .catch(batch.rethrow);
    return batch.declareIds(result) as unknown as InsertManyResult<T>;
  }

  /** If one operation cannot be written, none is sent, and the error has its `index`. */
  async bulkWrite(
    operations: readonly BulkOperation<T>[],
    options?: Typed<driver.BulkWriteOptions, T>,
  ): Promise<driver.BulkWriteResult> {
    const batch = new Batch(this.#mapping, this.native, options);
    return batch.declareIds(
      await this.native.bulkWrite(batch.operations(operations), this.#options(options)).catch(batch.rethrow),
    );
  }

  /** With a projection, the results are partial plain objects, without defaults. */
  find(filter: Filter<T>, options: FindOptions<T> & Projecting<T>): MappedFindCursor<T, Projected<T>>;
  /** An unreadable document is a `DecodeError`, unless `onError` takes it. */
  find(filter?: Filter<T>, options?: FindOptions<T>): MappedFindCursor<T>;
  find(filter: unknown = {}, given: object = {}): unknown {
    const { onError, ...options } = given as Options;
    const { sent, form } = this.#reading(options);
    const native = this.native.find(this.#filter(filter), sent);
    return new MappedFindCursor(native, this.#mapping, form, guardFor(onError));
  }

  /** With a projection, the result is a partial plain object, without defaults. */
  findOne(
    filter: Filter<T>,
    options: Omit<FindOptions<T>, 'onError'> & Projecting<T>,
  ): Promise<Projected<T> | null>;
  findOne(filter?: Filter<T>, options?: Omit<FindOptions<T>, 'onError'>): Promise<T | null>;
  async findOne(filter: unknown = {}, options?: object): Promise<unknown> {
    const { sent, form } = this.#reading(options as Options);
    const bytes: unknown = await this.native.findOne(this.#filter(filter), sent).catch(rethrowRestored);
    return bytes && decoderFor(this.#mapping, form)(bytes as Uint8Array);
  }

  /** In a subclass's collection, only that class's documents count. */
  async countDocuments(
    filter: Filter<T> = {} as Filter<T>,
    options?: Typed<driver.CountDocumentsOptions & driver.Abortable, T>,
  ): Promise<number> {
    return this.native.countDocuments(this.#filter(filter), this.#options(options));
  }

  /** The values at `path`, or the items of its arrays, in their declared type. */
  async distinct<Path extends ReadEntry<T>[0]>(
    path: Path,
    filter?: Filter<T>,
    options?: Typed<driver.DistinctOptions, T>,
  ): Promise<DistinctValue<T, Path>[]> {
    const { path: stored, scope } = translating('path', () => this.#mapping.scope.resolve(path, 'property'));
    const sent = { ...this.#options(options), ...DISTINCT_OPTIONS };
    const values = await this.native
      .distinct(stored, this.#filter(filter ?? {}), sent)
      .catch(rethrowRestored);
    return decodeDistinct(this.#mapping, scope, values) as DistinctValue<T, Path>[];
  }

  /** Paths are translated up to and in the first reshaping stage. `type` is the class of what comes out. */
  aggregate<Result>(
    pipeline: Pipeline<T>,
    type: Class<Result>,
    options?: AggregateOptions<T>,
  ): MappedAggregationCursor<unknown, Result>;
  /** Where no stage reshapes the documents, the results are instances. */
  aggregate(pipeline?: KeepingStage<T>[], options?: AggregateOptions<T>): MappedAggregationCursor<T>;
  /** After a stage that reshapes the documents, the results are untyped. */
  aggregate<Result = UntypedDocument>(
    pipeline: Pipeline<T>,
    options?: AggregateOptions<T>,
  ): MappedAggregationCursor<unknown, Result>;
  aggregate(pipeline: unknown = [], first?: object, second?: object): unknown {
    const [type, { onError, ...options } = {}] = typeAndOptions(first as Options, second as Options);
    const aggregation = this.#aggregation(pipeline);
    const named = type && new Mapping(this.#mapping.plan, type as Class);
    const native = this.native.aggregate(aggregation.stages, { ...this.#options(options), raw: true });
    const decode = options.explain ? restored : named?.decode;
    return new MappedAggregationCursor(native, aggregation, decode, guardFor(onError));
  }

  /** `replacement` must be an instance: a plain object may be only a part of a document. */
  async replaceOne(
    filter: Filter<T>,
    replacement: T,
    options?: Typed<driver.ReplaceOptions, T>,
  ): Promise<UpdateResult<T>> {
    const sent = this.#replacing(filter, replacement, this.#options(options));
    return this.#updated(await this.native.replaceOne(...sent));
  }

  /** An upsert stores an `_id` of the declared type, or is an error before anything is sent. */
  async updateOne(
    filter: Filter<T>,
    update: Changes<T>,
    options?: UpdateOptions<T>,
  ): Promise<UpdateResult<T>> {
    const sent = this.#updating(filter, update, this.#options(options));
    return this.#updated(await this.native.updateOne(...sent));
  }

  /** As `updateOne`, for every document that matches. */
  async updateMany(
    filter: Filter<T>,
    update: Changes<T>,
    options?: Typed<driver.UpdateOptions, T>,
  ): Promise<UpdateResult<T>> {
    const sent = this.#updating(filter, update, this.#options(options));
    return this.#updated(await this.native.updateMany(...sent));
  }

  /** The filter cannot be left out; `{}` matches any document. */
  async deleteOne(filter: Filter<T>, options?: Typed<driver.DeleteOptions, T>): Promise<driver.DeleteResult> {
    return this.native.deleteOne(this.#filter(filter), this.#options(options));
  }

  /** The filter cannot be left out; `{}` matches every document. */
  async deleteMany(
    filter: Filter<T>,
    options?: Typed<driver.DeleteOptions, T>,
  ): Promise<driver.DeleteResult> {
    return this.native.deleteMany(this.#filter(filter), this.#options(options));
  }

  /** Gives an instance, or with a projection a partial plain object. */
  findOneAndUpdate<Shown = never, WantsMetadata extends boolean = false>(
    filter: Filter<T>,
    update: Changes<T>,
    options?: ModifyOptions<driver.FindOneAndUpdateOptions, T> & Returning<T, Shown, WantsMetadata>,
  ): Promise<Modified<T, Shown, WantsMetadata>> {
    return this.#modify(options, (sent) =>
      this.native.findOneAndUpdate(...this.#updating(filter, update, sent)),
    );
  }

  /** `replacement` must be an instance, as for `replaceOne`. */
  findOneAndReplace<Shown = never, WantsMetadata extends boolean = false>(
    filter: Filter<T>,
    replacement: T,
    options?: ModifyOptions<driver.FindOneAndReplaceOptions, T> & Returning<T, Shown, WantsMetadata>,
  ): Promise<Modified<T, Shown, WantsMetadata>> {
    return this.#modify(options, (sent) =>
      this.native.findOneAndReplace(...this.#replacing(filter, replacement, sent)),
    );
  }

  /** Gives the deleted document, as `findOne` would. */
  findOneAndDelete<Shown = never, WantsMetadata extends boolean = false>(
    filter: Filter<T>,
    options?: ModifyOptions<driver.FindOneAndDeleteOptions, T> & Returning<T, Shown, WantsMetadata>,
  ): Promise<Modified<T, Shown, WantsMetadata>> {
    return this.#modify(options, (sent) => this.native.findOneAndDelete(this.#filter(filter), sent));
  }

  /** The index covers the whole collection, even if this is a subclass's. */
  async createIndex(keys: IndexKeys<T>, options?: Typed<driver.CreateIndexesOptions, T>): Promise<string> {
    const stored = translating('index', () => this.#mapping.keys(keys, 'index'));
    return this.native.createIndex(stored as Map<string, driver.IndexDirection>, this.#options(options));
  }

  /** In the pipeline, paths below `fullDocument` are property names. `updateDescription` stays as the driver reads it. */
  watch(
    pipeline: Pipeline = [],
    options: Omit<driver.ChangeStreamOptions, 'raw'> & ScanOptions = {},
  ): MappedChangeStream<T> {
    return watch(this.native, this.#mapping, pipeline, options as Options);
  }

  #filter(filter: unknown): Document {
    return translating('filter', () => this.#mapping.filter(filter));
  }

  #aggregation(pipeline: unknown): Aggregation {
    return new Aggregation(this.#mapping).followedBy(pipeline);
  }

  #options(options: object | undefined): Options {
    return translating('options', () => this.#mapping.options(options as Options));
  }

  /** The driver's arguments for a replacement. */
  #replacing(filter: unknown, given: unknown, sent: Options): [Document, Document, Options] {
    const selector = this.#filter(filter);
    const replacement = translating(undefined, () => this.#mapping.replacement(given, selector, sent));
    return [selector, replacement, sent];
  }

  /** The driver's arguments for an update. */
  #updating(filter: unknown, given: unknown, sent: Options): [Document, driver.Document, Options] {
    const selector = this.#filter(filter);
    const { update, arrayFilters } = translating('update', () =>
      this.#mapping.update(given, selector, sent, this.native),
    );
    return [selector, update, { ...sent, arrayFilters }];
  }

  #updated(result: driver.UpdateResult): UpdateResult<T> {
    return { ...result, upsertedId: this.#mapping.decodeId(result.upsertedId) } as UpdateResult<T>;
  }

  /** The options for an operation that returns documents, and how to read those. */
  #reading(options: Options = {}): { sent: Options; form: ResultForm } {
    const { projection, decode } = translating('projection', () =>
      this.#mapping.projection(options.projection),
    );
    return { sent: { ...this.#options(options), projection, raw: true }, form: { ...options, decode } };
  }

  async #modify<Result>(
    given: object | undefined,
    run: (sent: Options) => Promise<unknown>,
  ): Promise<Result> {
    const options = given as Options | undefined;
    const { sent, form } = this.#reading(options);
    const reply = await run({ ...sent, includeResultMetadata: true }).catch(rethrowRestored);
    if (options?.explain) return restored(reply) as Result;
    const { value: bytes, ...rest } = reply as driver.Document;
    const value = bytes ? form.decode(bytes) : null;
    if (!options?.includeResultMetadata) return value as Result;
    const result = { ...(restored(rest) as driver.Document), value } as driver.Document;
    if (result.lastErrorObject?.upserted !== undefined)
      result.lastErrorObject.upserted = this.#mapping.decodeId(result.lastErrorObject.upserted);
    return result as Result;
  }
}

/** Gives a collection of the driver its class and its codec options. Without a class it reads untyped documents. */
export function mapCollection<T>(
  collection: AnyCollection,
  type: Class<T>,
  options?: CodecOptionsInit,
): MappedCollection<T>;
export function mapCollection<T = UntypedDocument>(
  collection: AnyCollection,
  options?: CodecOptionsInit,
): MappedCollection<T>;
export function mapCollection<T = UntypedDocument>(
  collection: AnyCollection,
  type: undefined,
  options?: CodecOptionsInit,
): MappedCollection<T>;
export function mapCollection(
  collection: AnyCollection,
  first?: Class | CodecOptionsInit,
  second?: CodecOptionsInit,
): unknown {
  const [type, options] = typeAndOptions(first, second);
  return new MappedCollection(collection as driver.Collection, type as Class | undefined, options);
}

/** A collection of the driver, whatever schema it was typed with. */
type AnyCollection = Pick<driver.Collection, 'collectionName' | 'namespace' | 'estimatedDocumentCount'>;
