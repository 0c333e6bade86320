// Most text is short and ASCII, and is checked four bytes at a time.

/** V8 copies substrings up to this length, and makes longer ones point into their parent. */
export const MAX_SHORT_TEXT = 12;

export const HIGH_BITS = 0x80808080 | 0;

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
