import { DecodeError, type ErrorCode } from '../../errors.js';
import { int32At } from '../../wire/bytes.js';
import type { Chunks } from './chunks.js';

const NOTHING = new Uint8Array(0);
const WORD = 4;
/** It stands where a document's length would. */
const TERMINATOR = -1;

export interface Frame {
  /** A document, which may be a view of a chunk. Undefined for a terminator, and for the magic number. */
  readonly bytes: Uint8Array | undefined;
  readonly offset: number;
}

export function archiveError(offset: number, reason: string, code: ErrorCode = 'MALFORMED'): DecodeError {
  return new DecodeError(`Cannot read the archive at byte ${offset}: ${reason}`, { code, offset });
}

/** Cuts an archive into its magic number, documents and terminators. */
export class ArchiveFrames {
  /** Where the next frame begins. */
  offset = 0;
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #maxSize: number;
  #chunk: Uint8Array = NOTHING;
  /** The position of the next frame in `#chunk`. */
  #at = 0;
  /** What was left of the chunk that completed a frame. */
  #rest: Uint8Array = NOTHING;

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
      const held = this.#chunk.subarray(this.#at);
      const chunk = held.length === 0 ? await this.#nextChunk() : await this.#completed(held, this.#needed());
      if (chunk === undefined) return undefined;
      this.#chunk = chunk;
      this.#at = 0;
    }
  }

  /** The next frame, where the input may not end. */
  async expect(): Promise<Frame> {
    return (await this.next()) ?? this.#cutShort();
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }

  /** How many bytes it takes to get further: a length, or else the document that it is the length of. */
  #needed(): number {
    if (this.offset === 0 || this.#at + WORD > this.#chunk.length) return WORD;
    const size = int32At(this.#chunk, this.#at);
    if (size === TERMINATOR) return WORD;
    if (size < 5) throw archiveError(this.offset, `expected a length of at least 5, found ${size}`);
    if (size <= this.#maxSize) return size;
    const reason = `a document's stated length of ${size} bytes is more than maxSize (${this.#maxSize})`;
    throw archiveError(this.offset, reason, 'MAX_SIZE');
  }

  async #nextChunk(): Promise<Uint8Array | undefined> {
    const rest = this.#rest;
    this.#rest = NOTHING;
    return rest.length > 0 ? rest : (await this.#chunks.next()).value;
  }

  /** `start` and what follows it, up to `size` bytes. */
  async #completed(start: Uint8Array, size: number): Promise<Uint8Array> {
    const whole = Buffer.allocUnsafe(size);
    whole.set(start);
    for (let length = start.length; length < size;) {
      const chunk = (await this.#nextChunk()) ?? this.#cutShort();
      const piece = chunk.subarray(0, size - length);
      whole.set(piece, length);
      length += piece.length;
      this.#rest = chunk.subarray(piece.length);
    }
    return whole;
  }

  #cutShort(): never {
    throw archiveError(this.offset, 'it is cut short');
  }
}
