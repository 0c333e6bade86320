import { Long, serialize } from 'bson';

// Writes archives as mongodump does, with nothing of the reader's.

const MAGIC = Buffer.from('6de29981', 'hex');
export const TERMINATOR = Buffer.from('ffffffff', 'hex');

const TABLE = Array.from({ length: 256 }, (_, byte) => {
  let sum = BigInt(byte);
  for (let bit = 0; bit < 8; bit++) sum = sum % 2n === 1n ? (sum / 2n) ^ 0xc96c5795d7870f42n : sum / 2n;
  return sum;
});

/** CRC-64/XZ a byte at a time, signed. */
export function slowCrc64(bytes: Uint8Array) {
  let sum = 2n ** 64n - 1n;
  for (const byte of bytes) sum = TABLE[Number(sum & 255n) ^ byte] ^ (sum >> 8n);
  return BigInt.asIntN(64, ~sum);
}

function split(namespace: string) {
  const [db, ...rest] = namespace.split('.');
  return { db, collection: rest.join('.') };
}

/** `metadata` is by namespace, which for the oplog is `.oplog`. */
export function preludeOf(metadata: Record<string, object>, version = '0.1') {
  return Buffer.concat([
    MAGIC,
    serialize({ concurrent_collections: 4, version, server_version: '7.0.0', tool_version: '100.9.0' }),
    ...Object.entries(metadata).map(([namespace, json]) =>
      serialize({ ...split(namespace), metadata: JSON.stringify(json), size: 0 }),
    ),
    TERMINATOR,
  ]);
}

/** With a checksum, it is the header that ends a collection. */
export function segmentHeader(namespace: string, checksum?: bigint) {
  return serialize({
    ...split(namespace),
    EOF: checksum !== undefined,
    CRC: Long.fromBigInt(checksum ?? 0n),
  });
}

/** An archive with these runs of documents in turn, and the offset at which each document ends. */
export function archiveOf(
  runs: { namespace: string; documents: Uint8Array[] }[],
  metadata: Record<string, object> = Object.fromEntries(runs.map(({ namespace }) => [namespace, {}])),
) {
  const pieces: Uint8Array[] = [];
  const ends: number[] = [];
  let size = 0;
  const add = (piece: Uint8Array) => (pieces.push(piece), (size += piece.length));
  add(preludeOf(metadata));
  for (const run of runs) {
    add(segmentHeader(run.namespace));
    ends.push(...run.documents.map(add));
    add(TERMINATOR);
    const own = runs.filter(({ namespace }) => namespace === run.namespace);
    if (run !== own.at(-1)) continue;
    add(segmentHeader(run.namespace, slowCrc64(Buffer.concat(own.flatMap(({ documents }) => documents)))));
    add(TERMINATOR);
  }
  return { bytes: Buffer.concat(pieces), ends };
}
