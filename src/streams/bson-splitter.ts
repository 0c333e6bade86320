import { DecodeError, type ErrorCode } from '../errors.js';
import { describe } from '../values/describe.js';
import { isBytes } from '../values/recognise.js';
import { concat, copyOf, int32At, toHex } from '../wire/bytes.js';
import type { Splitter } from './source.js';

export interface BsonRecord {
  /** It may be a view of a chunk. */
  readonly bytes: Uint8Array;
  readonly index: number;
  readonly offset: number;
}

/** What files begin with that are often taken for plain BSON. */
const MISTAKES: readonly [head: RegExp, what: string][] = [
  [/^1f8b08/, 'the input is compressed with gzip; unpack it first'],
  [/^6de29981/, 'the input is a mongodump archive, not plain BSON; dump it without --archive'],
  [/^(efbbbf|fffe|feff|[57]b(22|20|0a|0d|7b|5d|7d))/, 'the input looks like JSON text, not BSON'],
];

/** Cuts BSON documents that stand back to back. */
export class BsonSplitter implements Splitter<Uint8Array, BsonRecord> {
  readonly #maxSize: number;
  #index = 0;
  #offset = 0;
  #head = '';
  /** The start of a record whose end is in a later chunk. */
  #pieces: Uint8Array[] = [];
  #held = 0;
  /** How many bytes it takes to get further: a length, or else the record that it is the length of. */
  #needed = 4;

  constructor(maxSize: number) {
    this.#maxSize = maxSize;
  }

  *push(chunk: Uint8Array): Generator<BsonRecord> {
    if (!isBytes(chunk)) throw new TypeError(`Expected BSON in chunks of bytes, found ${describe(chunk)}`);
    for (let at = 0; at < chunk.length;) {
      const wanted =
        this.#held === 0 && at + 4 <= chunk.length ? this.#sizeAt(chunk, at) : this.#needed - this.#held;
      let bytes = chunk.subarray(at, at + wanted);
      at += bytes.length;
      if (this.#held > 0 || bytes.length < wanted) {
        // Copied, because a source may fill the same buffer again.
        this.#pieces.push(copyOf(bytes));
        this.#held += bytes.length;
        if (this.#held < this.#needed) continue;
        bytes = concat(this.#pieces);
        if (this.#held < this.#sizeAt(bytes, 0)) continue;
      }
      yield this.#record(bytes);
    }
  }

  end(): BsonRecord[] {
    if (this.#held === 0) return [];
    const whole = this.#held < 4 ? "a document's length" : `a document of ${this.#needed} bytes`;
    throw this.#lost('MALFORMED', `the input is cut short, after ${this.#held} bytes of ${whole}`);
  }

  #sizeAt(bytes: Uint8Array, at: number): number {
    if (this.#index === 0) this.#head = toHex(bytes, at, at + 4);
    const size = (this.#needed = int32At(bytes, at));
    if (size < 5) throw this.#lost('MALFORMED', `expected a length of at least 5, found ${size}`);
    if (size <= this.#maxSize) return size;
    throw this.#lost(
      'MAX_SIZE',
      `its stated length of ${size} bytes is more than maxSize (${this.#maxSize})`,
    );
  }

  #record(bytes: Uint8Array): BsonRecord {
    if (bytes.at(-1) !== 0)
      throw this.#lost('MALFORMED', `it does not end after its stated ${bytes.length} bytes`);
    const record = { bytes, index: this.#index++, offset: this.#offset };
    this.#offset += bytes.length;
    if (this.#held > 0) this.#pieces = [];
    this.#held = 0;
    this.#needed = 4;
    return record;
  }

  /** The error for a record whose end, and so the start of the next, is unknown. */
  #lost(code: ErrorCode, reason: string): DecodeError {
    const [index, offset] = [this.#index, this.#offset];
    const mistake = index === 0 ? MISTAKES.find(([head]) => head.test(this.#head))?.[1] : undefined;
    const message = `Cannot read document ${index} at byte ${offset}: ${mistake ?? reason}`;
    return new DecodeError(message, { code: mistake === undefined ? code : 'MALFORMED', index, offset });
  }
}
