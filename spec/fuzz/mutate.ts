/** Gives a whole number below `bound`. */
export type Roll = (bound: number) => number;

export function rollFrom(seed: number): Roll {
  let state = seed;
  return (bound) => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    return (Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 8) % Math.max(bound, 1);
  };
}

export const pick = <T>(roll: Roll, choices: readonly T[]) => choices[roll(choices.length)];

const BYTES = [0, 1, 2, 3, 4, 5, 6, 9, 10, 11, 12, 15, 16, 18, 19, 0x7f, 0x80, 0xc2, 0xed, 0xf4, 0xff];
const LENGTHS = [-1, 0, 1, 4, 5, 2 ** 31 - 1, -(2 ** 31)];

/** Mostly keeps the outer length true, so that the damage is found deep inside. */
export function mutateBytes(original: Uint8Array, roll: Roll): Buffer {
  let bytes = Buffer.from(original);
  for (let count = roll(4); count > 0 && bytes.length > 4; count--) {
    const [at, from] = [roll(bytes.length), roll(bytes.length)];
    const kind = roll(6);
    if (kind === 0) bytes[at] = pick(roll, BYTES);
    else if (kind === 1) bytes[at] += roll(2) * 2 - 1;
    else if (kind === 2) bytes[at] = roll(256);
    else if (kind === 3) bytes.writeInt32LE(pick(roll, LENGTHS), Math.min(at, bytes.length - 4));
    else if (kind === 4) bytes = Buffer.concat([bytes.subarray(0, at), bytes.subarray(at + 1 + roll(8))]);
    else
      bytes = Buffer.concat([
        bytes.subarray(0, at),
        bytes.subarray(from, from + roll(24)),
        bytes.subarray(at),
      ]);
  }
  if (bytes.length >= 4 && roll(8) > 0) bytes.writeInt32LE(bytes.length);
  return bytes;
}

// prettier-ignore
const TOKENS = [
  ...'{}[](),:"\'`\\/-+.0 \n\r\0', '\ud800', '\ufeff', 'null', '1e999', '9'.repeat(25), '\\u0000', '\\ud800', '$1', '"$1"', 'new ', '/*', '//',
  '"$date":', '"$oid":', '"$scope":', '"$code":', '"$binary":', '"$type":', '"$regex":', '"$numberLong":', '{"$undefined":true}',
  '{"$dbPointer":{"$ref":"a","$id":{"$oid":"aabbccddeeff001122334455"}}}', 'DBRef', 'Date', 'Map', 'Code', 'Int8Array', 'Binary', '$in', '$or',
  '*/', '*2', 'Date.now()', 'function(){', '=>', 'NaN',
];

export function mutateText(original: string, roll: Roll): string {
  let text = original;
  for (let count = roll(4); count > 0; count--) {
    const [at, from] = [roll(text.length + 1), roll(text.length)];
    const inserted = ['', pick(roll, TOKENS), pick(roll, TOKENS), text.slice(from, from + roll(30))][roll(4)];
    text = text.slice(0, at) + inserted + text.slice(at + pick(roll, [0, 0, 1, 1, 4, 12]));
  }
  return text;
}

export function chunksOf(bytes: Uint8Array, roll: Roll): Uint8Array[] {
  const chunks: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1)!.length)
    chunks.push(bytes.subarray(at, at + roll(60)));
  return chunks;
}
