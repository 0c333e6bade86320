import { host } from './host.js';

// Untyped documents repeat their keys, and a key that is the same string each time is far cheaper
// both to make and to use as a property name. The cache has a fixed size; a collision evicts.

export const MAX_CACHED_KEY = 32;
const SLOTS = 2048;

const texts = Array.from({ length: SLOTS }, () => '');
const spellings = new Uint8Array(SLOTS * MAX_CACHED_KEY);

export function mixKeyByte(hash: number, byte: number): number {
  return (Math.imul(hash, 31) + byte) | 0;
}

/** The ASCII key of `length` bytes at `start`, whose bytes mix to `hash`. */
export function cachedKey(bytes: Uint8Array, start: number, length: number, hash: number): string {
  const slot = (hash ^ (hash >>> 11)) & (SLOTS - 1);
  const spelling = slot * MAX_CACHED_KEY;
  const text = texts[slot];
  if (text.length === length) {
    let same = 0;
    while (same < length && spellings[spelling + same] === bytes[start + same]) same++;
    if (same === length) return text;
  }
  for (let i = 0; i < length; i++) spellings[spelling + i] = bytes[start + i];
  return (texts[slot] = host.latin1(bytes, start, start + length));
}
