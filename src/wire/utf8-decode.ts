import { MAX_SHORT_TEXT } from './ascii.js';
import { toHex } from './bytes.js';
import { Fault } from './fault.js';
import { host } from './host.js';
import type { UnicodeErrorHandler } from './limits.js';

const MAX_CHECKED_BY_LOOP = 64;

const units = new Uint16Array(4096);
const manyUnitsToString = host.utf16Reader(units);

/** For a word or two, a call of fixed arity and a copy of its start cost less than the host's call. */
function unitsToString(count: number): string {
  if (count > MAX_SHORT_TEXT) return manyUnitsToString(count);
  const u = units;
  // prettier-ignore
  return String.fromCharCode(u[0], u[1], u[2], u[3], u[4], u[5], u[6], u[7], u[8], u[9], u[10], u[11]).slice(0, count);
}

/** Decodes UTF-8 strictly, handing each invalid sequence to `handler`. A leading BOM is kept. */
export function decodeUtf8(
  bytes: Uint8Array,
  start: number,
  end: number,
  handler: UnicodeErrorHandler,
): string {
  const native = end - start > host.maxLoopedBytes ? host.longUtf8(bytes, start, end) : undefined;
  if (native !== undefined) return native;
  let text = '';
  let at = start;
  while (at < end) {
    // No sequence gives more units than it has bytes, and the last may run three bytes past the stop.
    const stop = Math.min(end, at + units.length - 3);
    at = decodeValid(bytes, at, stop, end);
    if (unitCount > 0) text += unitsToString(unitCount);
    if (at < stop) {
      const next = at + validPrefix(bytes, at, end);
      text += substitute(bytes, at, next, handler);
      at = next;
    }
  }
  return text;
}

export function isUtf8(bytes: Uint8Array, start: number, end: number): boolean {
  if (end - start > MAX_CHECKED_BY_LOOP && host.isUtf8 !== undefined)
    return host.isUtf8(bytes.subarray(start, end));
  for (let at = start; at < end;) {
    const stop = Math.min(end, at + units.length - 3);
    at = decodeValid(bytes, at, stop, end);
    if (at < stop) return false;
  }
  return true;
}

/** The second result of `decodeValid`. */
let unitCount = 0;

/** Decodes into `units` the sequences that begin before `stop`, up to the first invalid one. Returns where it ended. */
function decodeValid(bytes: Uint8Array, start: number, stop: number, end: number): number {
  const target = units;
  let count = 0;
  let at = start;
  while (at < stop) {
    const lead = bytes[at];
    if (lead < 0x80) {
      target[count++] = lead;
      at += 1;
    } else if (lead < 0xe0) {
      if (lead < 0xc2 || at + 2 > end) break;
      const second = bytes[at + 1] ^ 0x80;
      if (second > 0x3f) break;
      target[count++] = ((lead & 0x1f) << 6) | second;
      at += 2;
    } else if (lead < 0xf0) {
      if (at + 3 > end) break;
      const second = bytes[at + 1] ^ 0x80;
      const third = bytes[at + 2] ^ 0x80;
      const unit = ((lead & 0x0f) << 12) | (second << 6) | third;
      if ((second | third) > 0x3f || unit < 0x800 || (unit & 0xf800) === 0xd800) break;
      target[count++] = unit;
      at += 3;
    } else {
      if (validPrefix(bytes, at, end) < 4) break;
      const point =
        ((lead & 7) << 18) |
        ((bytes[at + 1] & 0x3f) << 12) |
        ((bytes[at + 2] & 0x3f) << 6) |
        (bytes[at + 3] & 0x3f);
      target[count++] = 0xd7c0 + (point >> 10);
      target[count++] = 0xdc00 | (point & 0x3ff);
      at += 4;
    }
  }
  unitCount = count;
  return at;
}

/** How many bytes at `at` are, or could begin, one multi-byte sequence (Unicode's table 3-7); at least 1. */
function validPrefix(bytes: Uint8Array, at: number, end: number): number {
  const lead = bytes[at];
  if (lead < 0xc2 || lead > 0xf4 || at + 1 >= end) return 1;
  const second = bytes[at + 1];
  if (lead < 0xe0) return (second & 0xc0) === 0x80 ? 2 : 1;
  const lowest = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const highest = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (second < lowest || second > highest) return 1;
  if (at + 2 >= end || (bytes[at + 2] & 0xc0) !== 0x80) return 2;
  return lead < 0xf0 || at + 3 >= end || (bytes[at + 3] & 0xc0) !== 0x80 ? 3 : 4;
}

function substitute(bytes: Uint8Array, start: number, end: number, handler: UnicodeErrorHandler): string {
  switch (handler) {
    case 'replace':
      return '\ufffd';
    case 'ignore':
      return '';
    case 'backslashreplace':
      return toHex(bytes, start, end).replace(/../g, '\\x$&');
    case 'surrogateescape':
      return String.fromCharCode(...Array.from(bytes.subarray(start, end), (byte) => 0xdc00 + byte));
    case 'strict':
      throw new Fault(
        'INVALID_UTF8',
        `expected UTF-8, found 0x${toHex(bytes, start, end)}; set unicodeDecodeErrorHandler to read it anyway`,
        { offset: start },
      );
  }
}
