import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import { unescape } from 'node:querystring';
import type { DocumentType } from '../../api/marshal.js';
import { DecodeError } from '../../errors.js';
import { unmarshalStream } from '../../streams/bson.js';
import type { StreamOptions } from '../../streams/source.js';
import { UsageError } from '../usage.js';
import { cannotOpen, contentOf } from './chunks.js';
import { type Backup, type Collection, placed } from './collection.js';
import { type Metadata, describeCollection, parseMetadata, withoutBuckets } from './metadata.js';

const DUMPED_FILE = /^(?<stem>.+)\.(?<role>bson|metadata\.json)(\.gz)?$/s;
const MAX_METADATA_SIZE = 16 * 1024 * 1024;

/** A collection and its .bson file. It has two where a folder was dumped into both with and without --gzip. */
type Member = readonly [collection: Collection, files: readonly string[]];

export async function isFolder(path: string): Promise<boolean> {
  // Why a path cannot be opened is for whoever opens it to say.
  return stat(path).then(
    (stats) => stats.isDirectory(),
    () => false,
  );
}

/** Opens the folder of a whole dump, or that of one of its databases. */
export async function openFolder(folder: string): Promise<Backup> {
  const members = new Map(await membersOf(folder, true));
  for (const name of await namesIn(folder)) {
    if (!(await isFolder(join(folder, name)))) continue;
    for (const member of await membersOf(join(folder, name), false)) members.set(...member);
  }
  if (members.size === 0)
    throw new UsageError(
      `${folder} has no .bson files, nor have its folders; name a dump's folder, or one file`,
    );
  return {
    collections: [...members.keys()],
    async *read(chosen, type, options) {
      for (const collection of chosen) {
        const [file, other] = members.get(collection)!;
        if (other !== undefined)
          throw new UsageError(`Both ${file} and ${other} are there; name one of them`);
        for await (const document of documentsOf(file, type, options)) yield { collection, document };
      }
    },
  };
}

async function* documentsOf<T>(
  file: string,
  type: DocumentType<T>,
  options: StreamOptions,
): AsyncGenerator<T> {
  const { onError } = options;
  try {
    const { chunks } = await contentOf(file);
    yield* unmarshalStream(chunks, type, {
      ...options,
      onError: onError && ((error) => onError(placed(error, file))),
    });
  } catch (error) {
    throw placed(error, file);
  }
}

/** The collections whose files are directly in `folder`, which is named after their database. */
async function membersOf(folder: string, isTop: boolean): Promise<Member[]> {
  const dataFiles = new Map<string, string[]>();
  const metadataFiles = new Map<string, string>();
  for (const name of await namesIn(folder)) {
    const { stem, role } = DUMPED_FILE.exec(name)?.groups ?? {};
    const path = join(folder, name);
    if (role === undefined || (await isFolder(path))) continue;
    if (role === 'bson') dataFiles.set(stem, [...(dataFiles.get(stem) ?? []), path]);
    else metadataFiles.set(stem, path);
  }

  const database = basename(resolve(folder));
  const describe = async (stem: string): Promise<Collection> => {
    const file = metadataFiles.get(stem);
    if (file === undefined && isTop && stem === 'oplog') return describeCollection('', stem, {});
    const metadata = file === undefined ? {} : await readMetadata(file);
    // A long name is shortened for its files.
    const { collectionName: name } = metadata;
    return describeCollection(database, typeof name === 'string' && name ? name : unescape(stem), metadata);
  };

  const members: Member[] = [];
  const unclaimed = new Set(metadataFiles.keys());
  for (const [stem, files] of dataFiles) {
    const owner = [stem, withoutBuckets(stem)].find((candidate) => unclaimed.has(candidate)) ?? stem;
    unclaimed.delete(owner);
    members.push([await describe(owner), files]);
  }
  for (const stem of unclaimed) {
    const collection = await describe(stem);
    members.push([collection.kind === 'view' ? collection : { ...collection, kind: 'metadata only' }, []]);
  }
  return members;
}

/** Without hidden files, such as the `._orders.bson` that macOS leaves on other file systems. */
async function namesIn(folder: string): Promise<string[]> {
  const names = await readdir(folder).catch((error) => cannotOpen(folder, error));
  return names.filter((name) => !name.startsWith('.')).toSorted();
}

/** A file that is damaged or too large counts as none. */
async function readMetadata(file: string): Promise<Metadata> {
  const pieces: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of (await contentOf(file)).chunks) {
      if ((size += chunk.length) > MAX_METADATA_SIZE) return {};
      pieces.push(chunk);
    }
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
  }
  return parseMetadata(Buffer.concat(pieces).toString());
}
