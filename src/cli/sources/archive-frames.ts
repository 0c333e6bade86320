import { DecodeError, type ErrorCode } from '../../errors.js';
import { Backlog } from '../../streams/backlog.js';
import { int32At } from '../../wire/bytes.js';
import type { Chunks } from './chunks.js';

const WORD = 4;
/** It stands where a document's length would. */
const TERMINATOR = -1;

export interface Frame {
  /** A document, which may be a view of a chunk. Undefined for a terminator. */
  readonly bytes: Uint8Array | undefined;
  readonly offset: number;
}

export function archiveError(offset: number, reason: string, code: ErrorCode = 'MALFORMED'): DecodeError {
  return new DecodeError(`Cannot read the archive at byte ${offset}: ${reason}`, { code, offset });
}

/** Cuts what follows an archive's magic number into documents and terminators. */
export class ArchiveFrames {
  /** Where the next frame begins. */
  offset: number = WORD;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #maxSize: number;
  #chunk: Uint8Array = new Uint8Array(0);
  /** The position of the next frame in `#chunk`, which at first is past its end. */
  #at = WORD;

  constructor(chunks: Chunks, maxSize: number) {
    this.#chunks = chunks[Symbol.asyncIterator]();
    this.#maxSize = maxSize;
  }

  /** The next frame, if it is at hand. Most are, and so cost no promise. */
  take(): Frame | undefined {
    const [chunk, at, offset] = [this.#chunk, this.#at, this.offset];
    const size = this.#needed();
    if (at + size > chunk.length) return undefined;
    if (size > WORD && chunk[at + size - 1] !== 0)
      throw archiveError(offset, `a document does not end after its stated ${size} bytes`);
    this.#at += size;
    this.offset += size;
    return { bytes: size === WORD ? undefined : chunk.subarray(at, at + size), offset };
  }

  /** Undefined where the input ends between two frames. */
  async next(): Promise<Frame | undefined> {
    for (;;) {
      const frame = this.take();
      if (frame !== undefined) return frame;
      if (!(await this.#fill(this.#needed()))) break;
    }
    if (this.#at === this.#chunk.length) return undefined;
    throw archiveError(this.offset, 'it is cut short');
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  /** How many bytes it takes to get further: a length, or else the document that it is the length of. */
  #needed(): number {
    if (this.#at + WORD > this.#chunk.length) return WORD;
    const size = int32At(this.#chunk, this.#at);
    if (size === TERMINATOR) return WORD;
    if (size < 5) throw archiveError(this.offset, `expected a length of at least 5, found ${size}`);
    if (size <= this.#maxSize) return size;
    const reason = `a document's stated length of ${size} bytes is more than maxSize (${this.#maxSize})`;
    throw archiveError(this.offset, reason, 'MAX_SIZE');
  }

  /** Reads on until `size` bytes are at hand, and gives whether the input had them. */
  async #fill(size: number): Promise<boolean> {
    const backlog = new Backlog();
    backlog.add(this.#chunk.subarray(this.#at));
    this.#at = Math.max(this.#at - this.#chunk.length, 0);
    while (backlog.length < this.#at + size) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      backlog.add(value);
    }
    this.#chunk = backlog.take();
    return this.#chunk.length >= this.#at + size;
  }
}
