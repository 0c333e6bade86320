import type { Readable } from 'node:stream';
import type {
  AbstractCursor,
  AggregationCursor,
  CollationOptions,
  CursorFlag,
  Document,
  ExplainVerbosityLike,
  FindCursor,
  Long,
  ReadConcernLike,
  ReadPreferenceLike,
} from 'mongodb';
import type { UntypedDocument } from '../api/marshal.js';
import type { Filter, Projection, Sort } from '../query/types/filter.js';
import { SKIPPED } from '../streams/source.js';
import { type Decode, type Mapping, translating } from './mapping.js';
import { readableOf } from './readable.js';
import { restored, rethrowRestored } from './replies.js';
import type { Hint, Projected, SortDirection } from './types.js';

/** How a cursor turns the bytes of a reply into its values. */
export interface Reading {
  decode: Decode;
  /** Gives `SKIPPED` for an unreadable document that was reported. */
  readonly guard: (read: () => unknown) => unknown;
  transform?: (value: never) => unknown;
}

/** The driver's cursor, giving domain values. */
export class MappedCursor<T> implements AsyncIterable<T> {
  /** The driver's own cursor. It yields bytes. */
  readonly native: AbstractCursor;
  /** @internal */
  protected readonly reading: Reading;
  /** What `hasNext` had to read, to know that it is not skipped. */
  #ahead: [T] | undefined;

  /** @internal */
  constructor(native: AbstractCursor, reading: Reading) {
    this.native = native;
    this.reading = reading;
  }

  get id(): Long | undefined {
    return this.native.id;
  }

  get closed(): boolean {
    return this.#ahead === undefined && this.native.closed;
  }

  /** After an error for an unreadable document, the next call goes on with the one after it. */
  async next(): Promise<T | null> {
    return ((await this.#take(() => this.native.next())) ?? [null])[0];
  }

  async tryNext(): Promise<T | null> {
    return ((await this.#take(() => this.native.tryNext())) ?? [null])[0];
  }

  async hasNext(): Promise<boolean> {
    this.#ahead = await this.#take(() => this.#nextIfAny());
    return this.#ahead !== undefined;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<T, void, void> {
    try {
      for (let next; (next = await this.#take(() => this.#nextIfAny()));) yield next[0];
    } finally {
      await this.close();
    }
  }

  async toArray(): Promise<T[]> {
    const values: T[] = [];
    for await (const value of this) {
      values.push(value);
      // The rest of the batch is at hand, and awaiting each would take longer than decoding it.
      for (const rest of this.readBufferedDocuments()) values.push(rest);
    }
    return values;
  }

  /** Stops early if `visit` returns false. */
  async forEach(visit: (value: T) => boolean | void): Promise<void> {
    for await (const value of this) if (visit(value) === false) break;
  }

  /** Destroying the stream closes the cursor. */
  stream(): Readable & AsyncIterable<T> {
    return readableOf(this);
  }

  bufferedCount(): number {
    return this.native.bufferedCount() + (this.#ahead?.length ?? 0);
  }

  readBufferedDocuments(count: number = this.bufferedCount()): T[] {
    const values: T[] = count > 0 ? (this.#ahead ?? []) : [];
    if (count > 0) this.#ahead = undefined;
    for (const bytes of this.native.readBufferedDocuments(count - values.length)) {
      const value = this.#read(bytes);
      if (value !== SKIPPED) values.push(value);
    }
    return values;
  }

  map<Mapped>(transform: (value: T) => Mapped): MappedCursor<Mapped> {
    const earlier = this.reading.transform;
    this.reading.transform = earlier ? (value) => transform(earlier(value) as T) : transform;
    return this as MappedCursor<unknown> as MappedCursor<Mapped>;
  }

  batchSize(size: number): this {
    this.native.batchSize(size);
    return this;
  }

  maxTimeMS(milliseconds: number): this {
    this.native.maxTimeMS(milliseconds);
    return this;
  }

  addCursorFlag(flag: CursorFlag, value: boolean): this {
    this.native.addCursorFlag(flag, value);
    return this;
  }

  withReadPreference(preference: ReadPreferenceLike): this {
    this.native.withReadPreference(preference);
    return this;
  }

  withReadConcern(concern: ReadConcernLike): this {
    this.native.withReadConcern(concern);
    return this;
  }

  async explain(verbosity?: ExplainVerbosityLike): Promise<Document> {
    const native = this.native as FindCursor | AggregationCursor;
    return restored(await native.explain(verbosity!).catch(rethrowRestored)) as Document;
  }

  rewind(): void {
    this.#ahead = undefined;
    this.native.rewind();
  }

  /** A cursor for the same query that has not started. As in the driver, it does not keep `map`. */
  clone(): MappedCursor<T> {
    return new MappedCursor(this.native.clone(), { ...this.reading, transform: undefined });
  }

  async close(): Promise<void> {
    this.#ahead = undefined;
    await this.native.close();
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.close();
  }

  #nextIfAny(): Promise<unknown> {
    return this.native.closed || this.native.killed ? Promise.resolve(null) : this.native.next();
  }

  /** In an array, because `map` may give null as a value. */
  async #take(fetch: () => Promise<unknown>): Promise<[T] | undefined> {
    const ahead = this.#ahead;
    this.#ahead = undefined;
    if (ahead !== undefined) return ahead;
    for (let next = fetch; ; next = () => (this.native.closed ? Promise.resolve(null) : fetch())) {
      const bytes = await next().catch(rethrowRestored);
      if (bytes === null) return undefined;
      const value = this.#read(bytes);
      if (value !== SKIPPED) return [value];
    }
  }

  #read(bytes: unknown): T | typeof SKIPPED {
    const { decode, guard, transform } = this.reading;
    const value = guard(() => decode(bytes as Uint8Array));
    return (transform === undefined || value === SKIPPED ? value : transform(value as never)) as T;
  }
}

/** The cursor of `find`. `Stored` is the collection's class, and `T` what comes out. */
export class MappedFindCursor<Stored, T = Stored> extends MappedCursor<T> {
  declare readonly native: FindCursor;
  readonly #mapping: Mapping;

  /** @internal */
  constructor(native: FindCursor, reading: Reading, mapping: Mapping) {
    super(native, reading);
    this.#mapping = mapping;
  }

  filter(filter: Filter<Stored>): this {
    this.native.filter(translating('filter', () => this.#mapping.filter(filter)));
    return this;
  }

  sort(sort: Sort<Stored>, direction?: SortDirection): this {
    const keys = translating('sort', () =>
      this.#mapping.keys(direction === undefined ? sort : [sort, direction], 'sort'),
    );
    this.native.sort(keys as Map<string, SortDirection>);
    return this;
  }

  /** The results are then partial plain objects, without defaults. */
  project<Result = Projected<Stored>>(projection: Projection<Stored>): MappedFindCursor<Stored, Result> {
    const translated = translating('projection', () => this.#mapping.projection(projection));
    this.native.project(translated.projection!);
    this.reading.decode = translated.decode;
    return this as MappedFindCursor<Stored, unknown> as MappedFindCursor<Stored, Result>;
  }

  /** The results are then index keys, as untyped documents in stored names. */
  returnKey(value: true): MappedFindCursor<Stored, UntypedDocument> {
    this.native.returnKey(value);
    if (value) this.reading.decode = this.#mapping.untyped.decode;
    return this as MappedFindCursor<Stored, unknown> as MappedFindCursor<Stored, UntypedDocument>;
  }

  hint(hint: Hint<Stored>): this {
    this.native.hint(this.#option('hint', hint));
    return this;
  }

  min(bound: Filter<Stored>): this {
    this.native.min(this.#option('min', bound));
    return this;
  }

  max(bound: Filter<Stored>): this {
    this.native.max(this.#option('max', bound));
    return this;
  }

  limit(count: number): this {
    this.native.limit(count);
    return this;
  }

  skip(count: number): this {
    this.native.skip(count);
    return this;
  }

  collation(collation: CollationOptions): this {
    this.native.collation(collation);
    return this;
  }

  comment(comment: string): this {
    this.native.comment(comment);
    return this;
  }

  allowDiskUse(allow?: boolean): this {
    this.native.allowDiskUse(allow);
    return this;
  }

  maxAwaitTimeMS(milliseconds: number): this {
    this.native.maxAwaitTimeMS(milliseconds);
    return this;
  }

  override map<Mapped>(transform: (value: T) => Mapped): MappedFindCursor<Stored, Mapped> {
    return super.map(transform) as MappedFindCursor<Stored, Mapped>;
  }

  override clone(): MappedFindCursor<Stored, T> {
    return new MappedFindCursor(
      this.native.clone(),
      { ...this.reading, transform: undefined },
      this.#mapping,
    );
  }

  #option(name: string, value: unknown): Document {
    return translating(name, () => this.#mapping.options({ [name]: value }))[name] as Document;
  }
}
