import type { DocumentType } from '../../api/marshal.js';
import { decodeRecord } from '../../engine/decode.js';
import { planBeside } from '../../engine/runtime.js';
import { type DecodeError, quote } from '../../errors.js';
import { CodecOptions } from '../../options/codec-options.js';
import { SKIPPED, guardFor } from '../../options/on-error.js';
import type { StreamOptions } from '../../streams/source.js';
import { ArchiveFrames, type Frame, archiveError } from './archive-frames.js';
import { ArchiveHeader, CollectionHeader, SegmentHeader, readHeader } from './archive-headers.js';
import type { Chunks } from './chunks.js';
import { type Backup, type Collection, namespaceOf, placed } from './collection.js';
import { Crc64 } from './crc64.js';
import { describeCollection, parseMetadata, withoutBuckets } from './metadata.js';

// The format is that of common/archive/spec.md in mongodb/mongo-tools:
//   magic number, ArchiveHeader, CollectionHeader…, terminator, then any number of
//   SegmentHeader, document…, terminator

const VERSION = '0.1';
// These two bound the memory that the list of collections takes. A server allows names of 255 bytes.
const MAX_COLLECTIONS = 100_000;
const MAX_NAMESPACE_LENGTH = 512;

/** How far one collection has been read. */
interface Track {
  readonly collection: Collection;
  readonly checksum: Crc64;
  count: number;
  hasEnded: boolean;
}

/** Reads as far as the list of collections. `chunks` begin with the magic number. */
export async function openArchive(chunks: Chunks, maxSize = 0): Promise<Backup> {
  // A lower limit is for the chosen documents. It must not keep the reader from passing the others.
  const archive = new Archive(new ArchiveFrames(chunks, Math.max(maxSize, new CodecOptions().maxSize)));
  await archive.readPrelude();
  return archive;
}

class Archive implements Backup {
  readonly collections: Collection[] = [];
  readonly #frames: ArchiveFrames;
  /** By namespace. */
  readonly #tracks = new Map<string, Track>();
  /** A wrong checksum is thrown last, since the other collections can still be read. */
  #mismatch: DecodeError | undefined;

  constructor(frames: ArchiveFrames) {
    this.#frames = frames;
  }

  async readPrelude(): Promise<void> {
    const frames = this.#frames;
    // The caller has seen the magic number.
    await frames.expect();
    const first = await frames.expect();
    const { version } = readHeader(first, ArchiveHeader);
    if (version !== VERSION)
      throw archiveError(first.offset, `expected version ${VERSION} of the format, found ${quote(version)}`);
    for (let frame; (frame = await frames.expect()).bytes !== undefined;) this.#declare(frame);
  }

  async *read<T>(
    chosen: readonly Collection[],
    type: DocumentType<T>,
    options: StreamOptions,
  ): AsyncGenerator<{ collection: Collection; document: T }> {
    const frames = this.#frames;
    const wanted = new Set(chosen);
    const plan = planBeside(options, 'onError');
    const guard = guardFor(options.onError);
    const decode = ({ collection, count }: Track, bytes: Uint8Array, offset: number): unknown => {
      try {
        return decodeRecord(plan, bytes, type, { index: count, offset });
      } catch (error) {
        throw placed(error, namespaceOf(collection));
      }
    };
    try {
      for (let header; (header = await frames.next()) !== undefined;) {
        const track = this.#beginSegment(header);
        const { collection } = track;
        const isWanted = wanted.has(collection);
        for (; ; track.count++) {
          const { bytes, offset } = frames.take() ?? (await frames.expect());
          if (bytes === undefined) break;
          if (track.hasEnded) throw archiveError(offset, `${namespaceOf(collection)} goes on after its end`);
          track.checksum.add(bytes);
          const document = isWanted ? guard(() => decode(track, bytes, offset)) : SKIPPED;
          if (document !== SKIPPED) yield { collection, document: document as T };
        }
      }
      this.#checkWhole();
    } finally {
      await frames.close();
    }
  }

  #declare(frame: Frame): void {
    const { db: database, collection: name, metadata } = readHeader(frame, CollectionHeader);
    const namespace = namespaceOf({ database, name });
    if (this.#tracks.has(namespace)) throw archiveError(frame.offset, `it lists ${quote(namespace)} twice`);
    if (this.#tracks.size === MAX_COLLECTIONS)
      throw archiveError(frame.offset, `it lists more than ${MAX_COLLECTIONS} collections`, 'MAX_SIZE');
    if (namespace.length > MAX_NAMESPACE_LENGTH)
      throw archiveError(frame.offset, `a name is over ${MAX_NAMESPACE_LENGTH} characters long`, 'MAX_SIZE');
    const collection = describeCollection(database, name, parseMetadata(metadata ?? ''));
    this.collections.push(collection);
    this.#tracks.set(namespace, { collection, checksum: new Crc64(), count: 0, hasEnded: false });
  }

  #beginSegment(frame: Frame): Track {
    const { db: database, collection: name, EOF: isEnd, CRC: checksum } = readHeader(frame, SegmentHeader);
    const namespace = namespaceOf({ database, name });
    const track =
      this.#tracks.get(namespace) ?? this.#tracks.get(namespaceOf({ database, name: withoutBuckets(name) }));
    if (track === undefined)
      throw archiveError(frame.offset, `${quote(namespace)} is not among its collections`);
    if (track.hasEnded) throw archiveError(frame.offset, `${namespace} goes on after its end`);
    track.hasEnded = isEnd === true;
    if (track.hasEnded && checksum !== track.checksum.value) {
      const reason = `the checksum of ${namespace} does not match, so some of its documents are damaged`;
      this.#mismatch ??= archiveError(frame.offset, reason);
    }
    return track;
  }

  #checkWhole(): void {
    if (this.#mismatch !== undefined) throw this.#mismatch;
    for (const { collection, hasEnded } of this.#tracks.values()) {
      if (!hasEnded)
        throw archiveError(
          this.#frames.offset,
          `it is cut short, before the end of ${namespaceOf(collection)}`,
        );
    }
  }
}
