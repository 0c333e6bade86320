import type { DocumentType, UntypedDocument } from '../api/marshal.js';
import { decodeRecord } from '../engine/decode.js';
import { encodeDocument } from '../engine/encode.js';
import { planBeside, planFor } from '../engine/runtime.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { SKIPPED, guardFor } from '../options/on-error.js';
import { typeAndOptions } from '../schema/type-and-options.js';
import { expectBytes } from '../values/raw.js';
import { type BsonRecord, BsonSplitter } from './bson-splitter.js';
import { type Source, type StreamOptions, iterate, readRecords } from './source.js';

type TypeOrOptions = DocumentType<unknown> | StreamOptions;

/** Reads BSON documents that stand back to back, as in a file from mongodump. */
export function unmarshalAll<T>(bytes: Uint8Array, type: DocumentType<T>, options?: StreamOptions): T[];
export function unmarshalAll<T = UntypedDocument>(bytes: Uint8Array, options?: StreamOptions): T[];
export function unmarshalAll<T = UntypedDocument>(
  bytes: Uint8Array,
  type: undefined,
  options?: StreamOptions,
): T[];
export function unmarshalAll(bytes: Uint8Array, first?: TypeOrOptions, second?: StreamOptions): unknown[] {
  expectBytes(bytes);
  const { splitter, read } = prepare(first, second);
  const values = Array.from(splitter.push(bytes), read);
  splitter.end();
  return values.filter((value) => value !== SKIPPED);
}

/** As `unmarshalAll`, a document at a time, from chunks that may be cut anywhere. */
export function unmarshalStream<T>(
  source: Source<Uint8Array>,
  type: DocumentType<T>,
  options?: StreamOptions,
): AsyncGenerator<T, void>;
export function unmarshalStream<T = UntypedDocument>(
  source: Source<Uint8Array>,
  options?: StreamOptions,
): AsyncGenerator<T, void>;
export function unmarshalStream<T = UntypedDocument>(
  source: Source<Uint8Array>,
  type: undefined,
  options?: StreamOptions,
): AsyncGenerator<T, void>;
export function unmarshalStream(
  source: Source<Uint8Array>,
  first?: TypeOrOptions,
  second?: StreamOptions,
): AsyncGenerator<unknown, void> {
  const { splitter, read } = prepare(first, second);
  return readRecords(iterate(source), splitter, read);
}

function prepare(
  first: TypeOrOptions | undefined,
  second: StreamOptions | undefined,
): { splitter: BsonSplitter; read(record: BsonRecord): unknown } {
  const [type, options] = typeAndOptions(first, second);
  const plan = planBeside(options, 'onError');
  const guard = guardFor(options?.onError);
  return {
    splitter: new BsonSplitter(plan.options.maxSize),
    read: (record) => guard(() => decodeRecord(plan, record.bytes, type, record)),
  };
}

/** Writes each value as `marshal` does, one chunk a document, as mongorestore reads them. */
export function marshalStream(
  values: Source<object>,
  options?: CodecOptionsInit,
): AsyncGenerator<Uint8Array, void> {
  const plan = planFor(options);
  const source = iterate(values);
  return (async function* () {
    let index = 0;
    for await (const value of source) yield encodeDocument(plan, plan.untyped, value, index++);
  })();
}
