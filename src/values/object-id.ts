/** By character code, the value of a hex digit. Any other character is negative, and so is all that it is ORed into. */
const NIBBLES = Int8Array.from({ length: 128 }, (_, char) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(char).toLowerCase()),
);

/** Writes the twelve bytes that `text` spells, checking it as it goes. False if it is not an id's 24 hex digits. */
export function putObjectId(target: DataView, at: number, text: string): boolean {
  if (text.length !== 24) return false;
  let chars = 0;
  let pairs = 0;
  for (let index = 0; index < 24; index += 4) {
    const a = text.charCodeAt(index);
    const b = text.charCodeAt(index + 1);
    const c = text.charCodeAt(index + 2);
    const d = text.charCodeAt(index + 3);
    const pair =
      (NIBBLES[a & 127] << 12) | (NIBBLES[b & 127] << 8) | (NIBBLES[c & 127] << 4) | NIBBLES[d & 127];
    chars |= a | b | c | d;
    pairs |= pair;
    target.setUint16(at + (index >> 1), pair);
  }
  return chars < 128 && pairs >= 0;
}

const discarded = new DataView(new ArrayBuffer(12));

export function isObjectIdText(value: unknown): boolean {
  return typeof value === 'string' && putObjectId(discarded, 0, value);
}
