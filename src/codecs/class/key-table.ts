import { bytesMatch } from '../../wire/bytes.js';
import { mixKeyByte } from '../../wire/key-cache.js';

export const NO_SLOT = -1;

/** Finds a class's fields by their stored keys, without making strings of them. */
export class KeyTable {
  readonly #keys: readonly Uint8Array[];
  /** Open addressing, at most a quarter full. */
  readonly #slots: Int32Array;
  readonly #shift: number;

  /** Each key ends with its zero. Its index is its slot. */
  constructor(keys: readonly Uint8Array[]) {
    this.#keys = keys;
    this.#shift = Math.clz32(keys.length * 4 + 1);
    this.#slots = new Int32Array(2 ** (32 - this.#shift)).fill(NO_SLOT);
    keys.forEach((key, slot) => {
      let index = this.#firstIndex(key.subarray(0, -1).reduce(mixKeyByte, 0));
      while (this.#slots[index] !== NO_SLOT) index = (index + 1) & (this.#slots.length - 1);
      this.#slots[index] = slot;
    });
  }

  /** The slot for the element at `start`, in the document whose closing zero is at `end`. */
  slotAt(bytes: Uint8Array, start: number, end: number): number {
    let hash = 0;
    let at = start + 1;
    for (let byte = bytes[at]; byte !== 0; byte = bytes[++at]) hash = mixKeyByte(hash, byte);
    if (at >= end) return NO_SLOT;
    const slots = this.#slots;
    for (let index = this.#firstIndex(hash); ; index = (index + 1) & (slots.length - 1)) {
      const slot = slots[index];
      if (slot === NO_SLOT || bytesMatch(bytes, start + 1, this.#keys[slot])) return slot;
    }
  }

  #firstIndex(hash: number): number {
    return Math.imul(hash, 0x9e3779b1) >>> this.#shift;
  }
}
