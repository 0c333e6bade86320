import type { FieldType } from '../codecs/field-type.js';
import { decode, decodeDocument } from '../engine/decode.js';
import { encodeDocument } from '../engine/encode.js';
import { planFor } from '../engine/runtime.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { typeAndOptions } from '../schema/type-and-options.js';
import type { Class } from '../values/class.js';
import { expectBytes } from '../values/raw.js';
import { checkValue } from '../wire/check.js';
import { ElementType } from '../wire/element-type.js';

/** A document without a class, under the default `documentClass`. */
export type UntypedDocument = Record<string, unknown>;

/** What a document can be read as: a class, or a member of `t` that is stored as a document. */
export type DocumentType<T> = Class<T> | FieldType<T>;

/** Writes an instance of a mapped class, a plain object or a `Map` as BSON. On Node the result is a `Buffer`. */
export function marshal(value: object, options?: CodecOptionsInit): Uint8Array {
  const plan = planFor(options);
  return encodeDocument(plan, plan.untyped, value);
}

/** Reads one BSON document into an instance of `type`. */
export function unmarshal<T>(bytes: Uint8Array, type: DocumentType<T>, options?: CodecOptionsInit): T;
/** Reads one BSON document without a class, into the options' `documentClass`. */
export function unmarshal<T = UntypedDocument>(bytes: Uint8Array, options?: CodecOptionsInit): T;
/** Reads one BSON document without a class, with the options in third place. */
export function unmarshal<T = UntypedDocument>(
  bytes: Uint8Array,
  type: undefined,
  options?: CodecOptionsInit,
): T;
export function unmarshal(
  bytes: Uint8Array,
  first?: DocumentType<unknown> | CodecOptionsInit,
  second?: CodecOptionsInit,
): unknown {
  if (typeof first === 'function') return decodeDocument(planFor(second), bytes, first);
  const [type, options] = typeAndOptions(first, second);
  return decodeDocument(planFor(options), bytes, type);
}

/** Throws a `DecodeError` unless `bytes` are exactly one well-formed document, within the options' limits. */
export function validate(bytes: Uint8Array, options?: CodecOptionsInit): void {
  expectBytes(bytes);
  decode(planFor(options), { read: checkValue }, bytes, ElementType.Document);
}
