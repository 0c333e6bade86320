import { open } from 'node:fs/promises';
import { type Gunzip, createGunzip } from 'node:zlib';
import { DecodeError } from '../../errors.js';
import { hasGzipMagic } from '../../wire/packaging.js';
import { withProgress } from '../progress.js';
import { UsageError } from '../usage.js';

export type Chunks = AsyncIterable<Uint8Array>;

export interface Content {
  /** The first bytes, by which to tell the format. */
  readonly head: Buffer;
  /** All the bytes, with those of the head. */
  readonly chunks: Chunks;
}

/** Enough for the header of a tar file, or the first lines of a table. */
const HEAD_SIZE = 1024;

/** What a file holds, or else standard input, unpacked if it is gzipped. */
export async function contentOf(file: string | undefined): Promise<Content> {
  const content = await peek(await chunksOf(file));
  return isGzip(content.head) ? peek(gunzipped(content.chunks)) : content;
}

export function cannotOpen(path: string, error: NodeJS.ErrnoException): never {
  throw new UsageError(
    `Cannot open ${path}: ${error.code === 'ENOENT' ? 'there is no such file' : error.message}`,
  );
}

async function chunksOf(file: string | undefined): Promise<Chunks> {
  if (file === undefined) {
    if (process.stdin.isTTY) throw new UsageError('Name a file, or pipe one in');
    return withProgress(process.stdin, undefined);
  }
  const handle = await open(file).catch((error) => cannotOpen(file, error));
  const { size } = await handle.stat();
  return withProgress(handle.createReadStream(), size);
}

async function peek(chunks: Chunks): Promise<Content> {
  const iterator = chunks[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  let rest = iterator;
  try {
    while (start.length < HEAD_SIZE) {
      const { done, value } = await iterator.next();
      if (done) break;
      start = Buffer.concat([start, value]);
    }
  } catch (error) {
    if (start.length === 0) throw error;
    // The documents before the failure come first.
    rest = { next: () => Promise.reject(error) };
  }
  async function* again(): AsyncGenerator<Uint8Array> {
    try {
      yield start;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await iterator.return?.();
    }
  }
  return { head: start.subarray(0, HEAD_SIZE), chunks: again() };
}

/**
 * A document of 559,903 bytes begins with the same four bytes as gzip. In gzip a time follows them, and then a
 * byte for the compression level; in BSON a type and a key.
 */
function isGzip(head: Buffer): boolean {
  const looksLikeBson = head[3] === 0 && head.toString('latin1', 5, 9) === '_id\0';
  return hasGzipMagic(head) && !looksLikeBson;
}

async function* gunzipped(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const gunzip = createGunzip();
  feed(gunzip, chunks).catch((error) => gunzip.destroy(error));
  try {
    yield* gunzip;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    // The loop over a stream that has failed leaves out what was still waiting in it.
    for (let chunk; (chunk = gunzip.read()) !== null;) yield chunk;
    const message = `The gzip file is damaged or cut short: ${(error as Error).message}`;
    throw new DecodeError(message, { code: 'MALFORMED', offset: gunzip.bytesWritten });
  }
}

/** A pipe would end the stream along with its last chunk, whose output zlib then drops if the file is cut short. */
async function feed(gunzip: Gunzip, chunks: Chunks): Promise<void> {
  for await (const chunk of chunks) {
    if (gunzip.destroyed) return;
    await new Promise((resolve) => gunzip.write(chunk, resolve));
  }
  gunzip.end();
}
