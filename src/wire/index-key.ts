// The keys of an array's items are their indexes, in decimal.

/** The digits of 0 to 999, as little-endian words padded with the zeros that end a key. */
const WORDS = Int32Array.from({ length: 1000 }, (_, index) => {
  const digits = String(index);
  return digits.charCodeAt(0) | (digits.charCodeAt(1) << 8) | (digits.charCodeAt(2) << 16);
});

/** With the closing zero. */
export function indexSize(index: number): number {
  return index < 10 ? 2 : index < 100 ? 3 : index < 1000 ? 4 : 3 + indexSize((index / 1000) | 0);
}

/** Writes the key at `at`, and returns the position after it. It may overwrite two bytes more. */
export function putIndex(view: DataView, at: number, index: number): number {
  if (index >= 1000) return putLongIndex(view, at, index) | 0;
  view.setInt32(at, WORDS[index], true);
  return at + (index < 10 ? 2 : index < 100 ? 3 : 4);
}

function putLongIndex(view: DataView, at: number, index: number): number {
  const lastDigits = putIndex(view, at, (index / 1000) | 0) - 1;
  const rest = index % 1000;
  const word = WORDS[rest];
  view.setInt32(lastDigits, rest < 10 ? (word << 16) | 0x3030 : rest < 100 ? (word << 8) | 0x30 : word, true);
  return lastDigits + 4;
}
