import { describe } from '../values/describe.js';
import { bytesEqual } from '../wire/bytes.js';
import { type BsonTypeName, ELEMENT_TYPES, isBsonTypeName, typeName } from '../wire/element-type.js';
import {
  type CodecOptionsInit,
  type Stored,
  type TypeSpec,
  type ValueOf,
  engine,
  typeAndOptions,
} from './binding.js';
import { INSPECT, expectFramed } from './frame.js';

/** One BSON value that has not been decoded. It is written verbatim. */
export class RawValue {
  /** The alias that MongoDB's `$type` has for it. */
  readonly type: BsonTypeName;
  /** The value alone, without a type byte or a key. */
  readonly bytes: Uint8Array;
  readonly #options: CodecOptionsInit | undefined;

  /** A view of `bytes`. Its methods use `options` unless they are given others. */
  constructor(type: BsonTypeName, bytes: Uint8Array, options?: CodecOptionsInit) {
    if (!isBsonTypeName(type)) {
      throw new TypeError(`Expected a BSON type such as 'string' or 'int', found ${describe(type)}`);
    }
    expectFramed(bytes, ELEMENT_TYPES[type]);
    this.type = type;
    this.bytes = bytes;
    this.#options = options;
  }

  /** Encodes one value, as `type` or else as in a document without a class. */
  static from(value: unknown, options?: CodecOptionsInit): RawValue;
  static from(value: unknown, type: TypeSpec | undefined, options?: CodecOptionsInit): RawValue;
  static from(value: unknown, first?: TypeSpec | CodecOptionsInit, second?: CodecOptionsInit): RawValue {
    const [spec, options] = typeAndOptions(first, second);
    const { type, bytes } = engine.encode(value, spec, options);
    return new RawValue(typeName(type), bytes, options);
  }

  /** Decodes the value, as `type` or else as in a document without a class. */
  unmarshal<const Spec extends TypeSpec>(type: Spec, options?: CodecOptionsInit): ValueOf<Spec>;
  unmarshal(options?: CodecOptionsInit): unknown;
  unmarshal(type: undefined, options?: CodecOptionsInit): unknown;
  unmarshal(first?: TypeSpec | CodecOptionsInit, second?: CodecOptionsInit): unknown {
    const [spec, options = this.#options] = typeAndOptions(first, second);
    return engine.decodeValue(this.#stored, spec, options);
  }

  /** Fills `instance` by its class's fields and calls none of its hooks, so that a Setter can fill `this`. */
  unmarshalInto(instance: object, options: CodecOptionsInit | undefined = this.#options): void {
    engine.decodeInto(this.#stored, instance, options);
  }

  /** Whether both have the same type and bytes, so an int32 never equals a double. */
  equals(other: RawValue): boolean {
    return other instanceof RawValue && this.type === other.type && bytesEqual(this.bytes, other.bytes);
  }

  /** @internal */
  [INSPECT](): string {
    return `RawValue(${this.type}) ${engine.print(this.#stored)}`;
  }

  get #stored(): Stored {
    return { type: ELEMENT_TYPES[this.type], bytes: this.bytes };
  }
}
