import { bytesMatch } from './bytes.js';
import type { ElementType } from './element-type.js';
import { cstringEnd, documentEnd, valueEnd } from './extent.js';

/** Walks the elements of one document by their framing, decoding nothing. */
export class ElementCursor {
  type = 0 as ElementType;
  /** The position of the type byte. The key runs from the byte after it to the zero before `valueStart`. */
  start = 0;
  valueStart = 0;
  valueEnd: number;
  readonly #bytes: Uint8Array;
  readonly #end: number;

  constructor(bytes: Uint8Array, start: number, limit: number) {
    this.#bytes = bytes;
    this.#end = documentEnd(bytes, start, limit) - 1;
    this.valueEnd = start + 4;
  }

  /** Moves to the next element; false after the last. */
  next(): boolean {
    if (this.valueEnd >= this.#end) return false;
    this.start = this.valueEnd;
    this.type = this.#bytes[this.start];
    this.valueStart = cstringEnd(this.#bytes, this.start + 1, this.#end);
    this.valueEnd = valueEnd(this.#bytes, this.type, this.valueStart, this.#end);
    return true;
  }

  /** Moves to the next element whose key is spelled `key`, closing zero included; false if there is none. */
  find(key: Uint8Array): boolean {
    while (this.next()) if (bytesMatch(this.#bytes, this.start + 1, key)) return true;
    return false;
  }
}
