import { int32At } from '../../wire/bytes.js';

/** That of ECMA-182, with its bits reversed. */
const POLYNOMIAL = 0xc96c5795d7870f42n;

// At `256 * n + byte`: what a byte adds to the sum when n more follow it. In halves, as bigints are far too slow.
const LOW = new Int32Array(8 * 256);
const HIGH = new Int32Array(8 * 256);

function fillTables(): void {
  for (let byte = 0; byte < 256; byte++) {
    let sum = BigInt(byte);
    for (let at = byte; at < LOW.length; at += 256) {
      for (let bit = 0; bit < 8; bit++) sum = (sum >> 1n) ^ (sum & 1n ? POLYNOMIAL : 0n);
      LOW[at] = Number(BigInt.asIntN(32, sum));
      HIGH[at] = Number(sum >> 32n);
    }
  }
}

/** The checksum of an archive's collections: Go's `crc64.ECMA`, also known as CRC-64/XZ. */
export class Crc64 {
  #low = -1;
  #high = -1;

  constructor() {
    if (LOW[1] === 0) fillTables();
  }

  /** Signed, as an archive stores it. */
  get value(): bigint {
    return (BigInt(~this.#high) << 32n) | BigInt(~this.#low >>> 0);
  }

  add(bytes: Uint8Array): void {
    let low = this.#low;
    let high = this.#high;
    let at = 0;
    for (; at + 8 <= bytes.length; at += 8) {
      const first = low ^ int32At(bytes, at);
      const second = high ^ int32At(bytes, at + 4);
      low = sumOfEight(LOW, first, second);
      high = sumOfEight(HIGH, first, second);
    }
    for (; at < bytes.length; at++) {
      const byte = (low ^ bytes[at]) & 255;
      low = LOW[byte] ^ ((low >>> 8) | (high << 24));
      high = HIGH[byte] ^ (high >>> 8);
    }
    this.#low = low;
    this.#high = high;
  }
}

function sumOfEight(table: Int32Array, first: number, second: number): number {
  return (
    table[0x700 | (first & 255)] ^
    table[0x600 | ((first >>> 8) & 255)] ^
    table[0x500 | ((first >>> 16) & 255)] ^
    table[0x400 | (first >>> 24)] ^
    table[0x300 | (second & 255)] ^
    table[0x200 | ((second >>> 8) & 255)] ^
    table[0x100 | ((second >>> 16) & 255)] ^
    table[second >>> 24]
  );
}
