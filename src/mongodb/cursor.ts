import type { Readable } from 'node:stream';
import type {
  AbstractCursor,
  AggregationCursor,
  CursorFlag,
  Document,
  ExplainVerbosityLike,
  FindCursor,
  Long,
  ReadConcernLike,
  ReadPreferenceLike,
} from 'mongodb';
import { type RecordGuard, SKIPPED } from '../streams/source.js';
import type { Decode } from './mapping.js';
import { readableOf } from './readable.js';
import { restored, rethrowRestored } from './replies.js';

/** The driver's cursor, giving domain values. */
export class MappedCursor<T> implements AsyncIterable<T> {
  /** The driver's own cursor. It yields bytes. */
  readonly native: AbstractCursor;
  /** @internal */
  protected decode: Decode;
  /** @internal */
  protected readonly guard: RecordGuard;
  #transform: ((value: never) => unknown) | undefined;
  /** What `hasNext` had to read, to know that it is not skipped. */
  #ahead: [T] | undefined;

  /** @internal */
  constructor(native: AbstractCursor, decode: Decode, guard: RecordGuard) {
    this.native = native;
    this.decode = decode;
    this.guard = guard;
  }

  /** The server's id for the cursor, once it has started. */
  get id(): Long | undefined {
    return this.native.id;
  }

  /** Whether the cursor has ended, and has nothing left to give. */
  get closed(): boolean {
    return this.#ahead === undefined && this.native.closed;
  }

  /** After an error for an unreadable document, the next call goes on with the one after it. */
  async next(): Promise<T | null> {
    const taken = await this.#take(() => this.native.next());
    return taken === undefined ? null : taken[0];
  }

  /** As `next`, but a tailable cursor gives null instead of waiting. */
  async tryNext(): Promise<T | null> {
    const taken = await this.#take(() => this.native.tryNext());
    return taken === undefined ? null : taken[0];
  }

  /** Decodes the next document to tell, so an unreadable one is reported here. */
  async hasNext(): Promise<boolean> {
    this.#ahead = await this.#take(() => this.#nextIfAny());
    return this.#ahead !== undefined;
  }

  /** Closes the cursor when the loop ends, for whatever reason. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void, void> {
    try {
      for (let next; (next = await this.#take(() => this.#nextIfAny()));) yield next[0];
    } finally {
      await this.close();
    }
  }

  /** All the values that are left. The cursor is closed afterwards. */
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

  /** How many documents have been fetched and not yet given out. */
  bufferedCount(): number {
    return this.native.bufferedCount() + (this.#ahead?.length ?? 0);
  }

  /** Takes up to `count` documents without asking the server. Unlike the driver's, it applies `map`. */
  readBufferedDocuments(count: number = this.bufferedCount()): T[] {
    const values: T[] = count > 0 ? (this.#ahead ?? []) : [];
    if (count > 0) this.#ahead = undefined;
    for (const bytes of this.native.readBufferedDocuments(count - values.length)) {
      const value = this.#read(bytes);
      if (value !== SKIPPED) values.push(value);
    }
    return values;
  }

  /** Makes this same cursor give what `transform` returns for each value, which may be null. */
  map<Mapped>(transform: (value: T) => Mapped): MappedCursor<Mapped> {
    const earlier = this.#transform;
    this.#transform = earlier ? (value) => transform(earlier(value) as T) : transform;
    return this as MappedCursor<unknown> as MappedCursor<Mapped>;
  }

  /** How many documents the server sends at a time. */
  batchSize(size: number): this {
    this.native.batchSize(size);
    return this;
  }

  /** Limits the time that the server spends on the query. */
  maxTimeMS(milliseconds: number): this {
    this.native.maxTimeMS(milliseconds);
    return this;
  }

  /** Sets a flag such as `'tailable'` or `'noCursorTimeout'`. */
  addCursorFlag(flag: CursorFlag, value: boolean): this {
    this.native.addCursorFlag(flag, value);
    return this;
  }

  /** Which members of a replica set may answer. */
  withReadPreference(preference: ReadPreferenceLike): this {
    this.native.withReadPreference(preference);
    return this;
  }

  /** How durable the data that is read must be. */
  withReadConcern(concern: ReadConcernLike): this {
    this.native.withReadConcern(concern);
    return this;
  }

  /** The server's plan for the query, in stored names. */
  async explain(verbosity?: ExplainVerbosityLike): Promise<Document> {
    const native = this.native as FindCursor | AggregationCursor;
    return restored(await native.explain(verbosity!).catch(rethrowRestored)) as Document;
  }

  /** Makes the next read run the query again. */
  rewind(): void {
    this.#ahead = undefined;
    this.native.rewind();
  }

  /** A cursor for the same query that has not started. As in the driver, it does not keep `map`. */
  clone(): MappedCursor<T> {
    return new MappedCursor(this.native.clone(), this.decode, this.guard);
  }

  /** Frees the cursor on the server, and drops what was not read. */
  async close(): Promise<void> {
    this.#ahead = undefined;
    await this.native.close();
  }

  /** Closes the cursor at the end of an `await using` block. */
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
    do {
      const bytes = await fetch().catch(rethrowRestored);
      if (bytes === null) return undefined;
      const value = this.#read(bytes);
      if (value !== SKIPPED) return [value];
    } while (!this.native.closed);
    return undefined;
  }

  #read(bytes: unknown): T | typeof SKIPPED {
    const { decode, guard } = this;
    const transform = this.#transform;
    const value = guard(() => decode(bytes as Uint8Array));
    return (transform === undefined || value === SKIPPED ? value : transform(value as never)) as T;
  }
}
