import { type Class, isClass } from '../values/class.js';
import { describe } from '../values/describe.js';
import { ELEMENT_TYPES, type BsonTypeName, isBsonTypeName } from '../wire/element-type.js';
import type { CodecOptions } from './codec-options.js';

/** What an encoder or decoder is told about the call that it serves. */
export interface CodecContext {
  /** The options in effect, to pass on to a nested `marshal` or `unmarshal`. */
  readonly options: CodecOptions;
}

/** Turns instances of `type` into values that the library can write. */
export interface TypeEncoder<T = unknown, Stored = unknown> {
  /** The class that it writes. In a registry it cannot be a built-in one. */
  readonly type: Class<T>;
  /** Gives what is written in place of `value`. It is never called for null. */
  encode(value: T, context: CodecContext): Stored;
}

/** Turns stored values of `bsonType` into values of your own. */
export interface TypeDecoder<T = unknown, Stored = unknown> {
  /** The stored type that it reads, by its `$type` alias, such as `'decimal'`. */
  readonly bsonType: BsonTypeName;
  /** Leaves untyped places alone, so that only fields declared with the codec's class use it. */
  readonly declaredOnly?: boolean;
  /** Gives what is read in place of `value`. */
  decode(value: Stored, context: CodecContext): T;
}

/** An encoder and a decoder for one class. A field declared as that class uses it both ways. */
export interface TypeCodec<T = unknown, Stored = unknown>
  extends TypeEncoder<T, Stored>, TypeDecoder<T, Stored> {}

/** The last resort for a value that nothing else can write. Returning the value itself declines it. */
export type FallbackEncoder = (value: unknown, context: CodecContext) => unknown;

type AnyCodec = TypeEncoder | TypeDecoder;

export function isEncoder(codec: AnyCodec): codec is TypeEncoder {
  return typeof (codec as TypeEncoder).encode === 'function';
}

export function isDecoder(codec: AnyCodec): codec is TypeDecoder {
  return typeof (codec as TypeDecoder).decode === 'function';
}

/** Says why `candidate` is neither an encoder nor a decoder. */
export function findCodecProblem(candidate: unknown): string | undefined {
  if (typeof candidate !== 'object' || candidate === null)
    return `expected a codec, found ${describe(candidate)}`;
  const codec = candidate as TypeCodec;
  const [encodes, decodes] = [isEncoder(codec), isDecoder(codec)];
  if (!encodes && !decodes) return 'a codec needs an encode or a decode method';
  if (encodes && !isClass(codec.type))
    return `an encoder's type must be a class, found ${describe(codec.type)}`;
  if (decodes && !isBsonTypeName(codec.bsonType)) {
    return `a decoder's bsonType must be one of ${Object.keys(ELEMENT_TYPES).join(', ')}, found ${describe(codec.bsonType)}`;
  }
  return undefined;
}
