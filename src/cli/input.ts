import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import type { DocumentType } from '../api/marshal.js';
import { unmarshalStream } from '../streams/bson.js';
import { fromEJSONStream } from '../streams/ejson.js';
import type { StreamOptions } from '../streams/source.js';
import { hasArchiveMagic, hasGzipMagic } from '../wire/packaging.js';
import type { Flags, Format } from './flags.js';
import { withProgress } from './progress.js';
import type { Collection } from './sources/collection.js';
import { UsageError } from './usage.js';

type Chunks = AsyncIterable<Uint8Array>;

export interface Entry<T> {
  /** One of the input's `collections`, by identity. Undefined if it has none. */
  readonly collection: Collection | undefined;
  readonly document: T;
}

/** It can be read once, by either method. */
export interface Input {
  readonly format: Format;
  /**
   * Those of an archive or a folder that `entries` reads: the one that `--collection` names, or else all but
   * views, the oplog and the server's own. Some may have no documents. A file of documents has none.
   */
  readonly collections: readonly Collection[];
  /** Every document with its collection. Those of different collections may be interleaved. */
  entries<T>(type: DocumentType<T>, options: StreamOptions): AsyncIterable<Entry<T>>;
  /** The documents of one collection. If there are several to choose from, it throws their list. */
  documents<T>(type: DocumentType<T>, options: StreamOptions): AsyncIterable<T>;
}

const HEAD_SIZE = 12;

export async function openInput({ file, format: forced }: Flags): Promise<Input> {
  let [head, chunks] = await peek(await chunksOf(file));
  if (isGzip(head)) [head, chunks] = await peek(gunzipped(chunks));
  const format = forced ?? (isText(head) ? 'json' : 'bson');
  const documents: Input['documents'] = (type, options) =>
    format === 'json' ? fromEJSONStream(chunks, type, options) : unmarshalStream(chunks, type, options);
  return {
    format,
    collections: [],
    documents,
    async *entries(type, options) {
      for await (const document of documents(type, options)) yield { collection: undefined, document };
    },
  };
}

async function chunksOf(file: string | undefined): Promise<Chunks> {
  if (file === undefined) {
    if (process.stdin.isTTY) throw new UsageError('Name a file, or pipe one in');
    return withProgress(process.stdin, undefined);
  }
  const handle = await open(file).catch((error: NodeJS.ErrnoException) => {
    throw new UsageError(
      `Cannot open ${file}: ${error.code === 'ENOENT' ? 'there is no such file' : error.message}`,
    );
  });
  const stats = await handle.stat();
  if (!stats.isDirectory()) return withProgress(handle.createReadStream(), stats.size);
  await handle.close();
  throw new UsageError(`${file} is a folder; name one of the .bson or .json files in it`);
}

/** The first bytes, and all the chunks again. */
async function peek(chunks: Chunks): Promise<[head: Buffer, chunks: Chunks]> {
  const iterator = chunks[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  while (head.length < HEAD_SIZE) {
    const { done, value } = await iterator.next();
    if (done) break;
    head = Buffer.concat([head, value]);
  }
  async function* again(): AsyncGenerator<Uint8Array> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  return [head, again()];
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
  try {
    // Whatever fails in the pipeline destroys its last stream, and so is thrown by the loop over it.
    yield* pipeline(chunks, createGunzip(), () => {});
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_')) throw error;
    throw new UsageError(`The gzip file is damaged or cut short: ${(error as Error).message}`);
  }
}

/** The high byte of a BSON length is 0 or 1, which in text only UTF-16 has, and there every other byte is zero. */
function isText(head: Buffer): boolean {
  if (head.length < 4) return !head.includes(0) || head[0] >= 0xfe;
  // The BSON reader's error says what an archive is.
  if (hasArchiveMagic(head)) return false;
  const isUtf16LE = head[2] !== 0 && head[3] === 0 && !head[5] && (head[1] === 0 || head[0] === 0xff);
  return head[3] > 1 || isUtf16LE;
}
