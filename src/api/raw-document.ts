import { decodeDocument } from '../engine/decode.js';
import { PRINTING, printed } from '../engine/print.js';
import { RawValue, planFor } from '../engine/runtime.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { typeAndOptions } from '../schema/type-and-options.js';
import type { Class } from '../values/class.js';
import { INSPECT, RAW, expectFramed } from '../values/raw.js';
import { bytesEqual, copyOf } from '../wire/bytes.js';
import { ElementType, typeName } from '../wire/element-type.js';
import { ElementCursor } from '../wire/elements.js';
import type { UnicodeErrorHandler } from '../wire/limits.js';
import { toDecodeError } from '../wire/report.js';
import { decodeUtf8 } from '../wire/utf8-decode.js';
import { encodeKey } from '../wire/utf8-encode.js';

/**
 * A view of one BSON document that decodes only what is asked for. It is written verbatim.
 * Only the bytes that a call passes are checked; `validate` checks them all.
 */
export class RawDocument implements Iterable<[key: string, value: RawValue]> {
  /** The whole document, in the memory that the view was given. */
  readonly bytes: Uint8Array;
  readonly #options: CodecOptionsInit | undefined;

  /** Shares the memory of `bytes`. The view and its values use `options` unless they are given others. */
  constructor(bytes: Uint8Array, options?: CodecOptionsInit) {
    expectFramed(bytes, ElementType.Document);
    this.bytes = bytes;
    this.#options = options;
  }

  /** The first value under `key`. A dot in it is part of the key. */
  get(key: string): RawValue | undefined {
    return this.lookup(key);
  }

  /** The value at the end of a path of keys and array indexes, if there is one. */
  lookup(...path: readonly (string | number)[]): RawValue | undefined {
    let place = { type: ElementType.Document, valueStart: 0, valueEnd: this.bytes.length };
    try {
      for (const step of path) {
        if (place.type !== ElementType.Document && place.type !== ElementType.Array) return undefined;
        const cursor = new ElementCursor(this.bytes, place.valueStart, place.valueEnd);
        const isFound =
          place.type === ElementType.Array
            ? findItem(cursor, String(step))
            : this.#findKey(cursor, String(step));
        if (!isFound) return undefined;
        place = cursor;
      }
    } catch (error) {
      throw this.#failure(error);
    }
    return this.#valueAt(place);
  }

  /** Keys and values in stored order, duplicates included. */
  *[Symbol.iterator](): IterableIterator<[key: string, value: RawValue]> {
    const { bytes } = this;
    const cursor = new ElementCursor(bytes, 0, bytes.length);
    for (;;) {
      let key: string;
      try {
        if (!cursor.next()) return;
        key = this.#keyAt(cursor);
      } catch (error) {
        throw this.#failure(error);
      }
      yield [key, this.#valueAt(cursor)];
    }
  }

  /** Whether both hold the same bytes. */
  equals(other: RawDocument): boolean {
    return other instanceof RawDocument && bytesEqual(this.bytes, other.bytes);
  }

  /** A copy that owns its memory, and so keeps no larger buffer alive. */
  clone(): RawDocument {
    return new RawDocument(copyOf(this.bytes), this.#options);
  }

  /** Decodes the whole document, into an instance of `type` or else without a class. */
  unmarshal<T>(type: Class<T>, options?: CodecOptionsInit): T;
  unmarshal(options?: CodecOptionsInit): Record<string, unknown>;
  unmarshal(type: undefined, options?: CodecOptionsInit): Record<string, unknown>;
  unmarshal(first?: Class | CodecOptionsInit, second?: CodecOptionsInit): unknown {
    const [spec, options = this.#decodingOptions] = typeAndOptions(first, second);
    return decodeDocument(planFor(options), this.bytes, spec);
  }

  /** @internal */
  [INSPECT](): string {
    return `RawDocument ${printed(planFor(PRINTING), { type: ElementType.Document, bytes: this.bytes })}`;
  }

  /** @internal */
  get [RAW](): 'document' {
    return 'document';
  }

  /** The options that made this view would only make another. */
  get #decodingOptions(): CodecOptionsInit | undefined {
    const options = this.#options;
    return options?.documentClass === RawDocument ? { ...options, documentClass: Object } : options;
  }

  get #handler(): UnicodeErrorHandler {
    return this.#options?.unicodeDecodeErrorHandler ?? 'strict';
  }

  #keyAt({ start, valueStart }: ElementCursor): string {
    return decodeUtf8(this.bytes, start + 1, valueStart - 1, this.#handler);
  }

  #findKey(cursor: ElementCursor, key: string): boolean {
    if (this.#handler === 'strict') {
      const spelling = encodeKey(key);
      return spelling !== undefined && cursor.find(spelling);
    }
    // What a handler made of a broken key does not tell its bytes.
    while (cursor.next()) if (this.#keyAt(cursor) === key) return true;
    return false;
  }

  #valueAt(place: Pick<ElementCursor, 'type' | 'valueStart' | 'valueEnd'>): RawValue {
    return new RawValue(
      typeName(place.type),
      this.bytes.subarray(place.valueStart, place.valueEnd),
      this.#options,
    );
  }

  #failure(error: unknown): Error {
    return toDecodeError(error, { bytes: this.bytes, type: ElementType.Document, position: 0 });
  }
}

/** By position, as arrays are read everywhere else: their stored keys may be anything. */
function findItem(cursor: ElementCursor, step: string): boolean {
  if (!/^(?:0|[1-9]\d*)$/.test(step)) return false;
  for (let left = Number(step); cursor.next(); left--) if (left === 0) return true;
  return false;
}
