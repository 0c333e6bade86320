import { viewOf } from './bytes.js';
import { host } from './host.js';

const MAX_VIEWED_SIZE = 1024;

/** A buffer that is read or written in place, with its views. */
export class Memory {
  readonly bytes: Uint8Array;
  readonly view: DataView;
  readonly #buffer: ArrayBufferLike;
  readonly #prefixes: Uint8Array[] = [];

  constructor(size: number) {
    this.bytes = host.allocate(size);
    this.view = viewOf(this.bytes);
    this.#buffer = this.bytes.buffer;
  }

  /** Its first bytes. Making a view takes as long as copying a small document, and `subarray` longer still. */
  prefix(size: number): Uint8Array {
    if (size >= MAX_VIEWED_SIZE) return new Uint8Array(this.#buffer, 0, size);
    return (this.#prefixes[size] ??= new Uint8Array(this.#buffer, 0, size));
  }
}
