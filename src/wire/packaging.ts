import { bytesMatch } from './bytes.js';

export function hasGzipMagic(bytes: Uint8Array): boolean {
  return bytesMatch(bytes, 0, Uint8Array.of(0x1f, 0x8b, 0x08));
}

/** Whether `bytes` begin as an archive of mongodump does. */
export function hasArchiveMagic(bytes: Uint8Array): boolean {
  return bytesMatch(bytes, 0, Uint8Array.of(0x6d, 0xe2, 0x99, 0x81));
}

/** Says what a file is whose first bytes show that it is packed, and so neither plain BSON nor text. */
export function describePackaging(bytes: Uint8Array): string | undefined {
  if (hasGzipMagic(bytes)) return 'the input is compressed with gzip; unpack it first';
  if (hasArchiveMagic(bytes)) return 'the input is a mongodump archive; the bson-mapper command reads those';
  return undefined;
}
