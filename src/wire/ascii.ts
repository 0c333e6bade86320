// Most text is short and ASCII, and is checked and copied four bytes at a time.

/** V8 copies substrings up to this length, and makes longer ones point into their parent. */
export const MAX_SHORT_TEXT = 12;

const HIGH_BITS = 0x80808080 | 0;

/** For each length of a short text, the high bits that its bytes have in each of three words. */
const HIGH_BITS_BY_LENGTH = Int32Array.from({ length: (MAX_SHORT_TEXT + 1) * 3 }, (_, index) => {
  const bytesInWord = Math.floor(index / 3) - (index % 3) * 4;
  return bytesInWord <= 0 ? 0 : HIGH_BITS >>> (8 * Math.max(4 - bytesInWord, 0));
});

export function isAscii(view: DataView, start: number, end: number): boolean {
  let bits = 0;
  if (end - start < 8) {
    for (let at = start; at < end; at++) bits |= view.getUint8(at);
    return bits < 0x80;
  }
  const last = end - 8;
  for (let at = start; at < last; at += 8) {
    if (((view.getInt32(at, true) | view.getInt32(at + 4, true)) & HIGH_BITS) !== 0) return false;
  }
  return ((view.getInt32(last, true) | view.getInt32(last + 4, true)) & HIGH_BITS) === 0;
}

const chars = String.fromCharCode;

/**
 * The string of `length` bytes at `at`, if they are ASCII. `view` must hold `MAX_SHORT_TEXT` bytes there.
 * One call of fixed arity beats a loop or a native call.
 */
// prettier-ignore
export function shortAscii(view: DataView, at: number, length: number): string | undefined {
  const x = view.getInt32(at, true), y = view.getInt32(at + 4, true), z = view.getInt32(at + 8, true);
  const masks = HIGH_BITS_BY_LENGTH, row = length * 3;
  if (((x & masks[row]) | (y & masks[row + 1]) | (z & masks[row + 2])) !== 0) return undefined;
  const a = x & 127, b = (x >> 8) & 127, c = (x >> 16) & 127, d = x >> 24;
  const e = y & 127, f = (y >> 8) & 127, g = (y >> 16) & 127, h = y >> 24;
  const i = z & 127, j = (z >> 8) & 127, k = (z >> 16) & 127, l = z >> 24;
  switch (length) {
    case 0: return '';
    case 1: return chars(a);
    case 2: return chars(a, b);
    case 3: return chars(a, b, c);
    case 4: return chars(a, b, c, d);
    case 5: return chars(a, b, c, d, e);
    case 6: return chars(a, b, c, d, e, f);
    case 7: return chars(a, b, c, d, e, f, g);
    case 8: return chars(a, b, c, d, e, f, g, h);
    case 9: return chars(a, b, c, d, e, f, g, h, i);
    case 10: return chars(a, b, c, d, e, f, g, h, i, j);
    case 11: return chars(a, b, c, d, e, f, g, h, i, j, k);
    default: return chars(a, b, c, d, e, f, g, h, i, j, k, l);
  }
}

/** Writes `text` at `at`, where there is room for it, four characters a word. False if it turns out not to be ASCII. */
export function copyAscii(view: DataView, at: number, text: string): boolean {
  const { length } = text;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    const a = text.charCodeAt(i);
    const b = text.charCodeAt(i + 1);
    const c = text.charCodeAt(i + 2);
    const d = text.charCodeAt(i + 3);
    if ((a | b | c | d) >= 0x80) return false;
    view.setInt32(at + i, a | (b << 8) | (c << 16) | (d << 24), true);
  }
  for (; i < length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) return false;
    view.setUint8(at + i, unit);
  }
  return true;
}
