import { toHex } from './bytes.js';

/** Says what a file is whose first bytes show that it is packed, and so neither plain BSON nor text. */
export function describePackaging(bytes: Uint8Array): string | undefined {
  const head = toHex(bytes.subarray(0, 4));
  if (head.startsWith('1f8b08')) return 'the input is compressed with gzip; unpack it first';
  if (head === '6de29981') return 'the input is a mongodump archive; dump it without --archive';
  return undefined;
}
