import { Fault } from './fault.js';
import { host } from './host.js';

/**
 * Writes `text` at `at`, where there is room for it and a closing zero, and returns the position after it.
 * With `unescapes`, the lone surrogates that `surrogateescape` made become their bytes again.
 */
export function encodeUtf8(bytes: Uint8Array, at: number, text: string, unescapes: boolean): number {
  const { length } = text;
  if (length > host.maxLoopedText) {
    const written = host.writeUtf8(bytes, text, at);
    if (written === length || host.wasWellFormed(text, bytes, at, at + written)) return at + written;
  }
  return encodeEach(bytes, at, text, unescapes);
}

/** A key as it is stored, with its closing zero; undefined if no stored key can be spelled so. */
export function encodeKey(key: string): Uint8Array | undefined {
  if (key.includes('\0') || !key.isWellFormed()) return undefined;
  const bytes = host.allocate(host.utf8Length(key) + 1);
  encodeUtf8(bytes, 0, key, false);
  return bytes;
}

function encodeEach(bytes: Uint8Array, at: number, text: string, unescapes: boolean): number {
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit < 0x80) {
      bytes[at++] = unit;
    } else if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
      bytes[at++] = 0x80 | (unit & 0x3f);
    } else if (unit < 0xd800 || unit > 0xdfff) {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
      bytes[at++] = 0x80 | (unit & 0x3f);
    } else {
      const point = text.codePointAt(i)!;
      if (point > 0xffff) {
        bytes[at++] = 0xf0 | (point >> 18);
        bytes[at++] = 0x80 | ((point >> 12) & 0x3f);
        bytes[at++] = 0x80 | ((point >> 6) & 0x3f);
        bytes[at++] = 0x80 | (point & 0x3f);
        i++;
      } else if (unescapes && unit >= 0xdc80 && unit <= 0xdcff) {
        bytes[at++] = unit & 0xff;
      } else {
        const name = `U+${unit.toString(16).toUpperCase()}`;
        throw new Fault(
          'INVALID_UTF8',
          `expected well-formed text, found the lone surrogate ${name} at index ${i}`,
        );
      }
    }
  }
  return at;
}
