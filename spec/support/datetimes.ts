import { documentOf, hex } from './bytes';

/** The furthest that a `Date` reaches from 1970, by the language's specification. */
export const DATE_LIMIT = 8_640_000_000_000_000n;

/** `{v: datetime}`, from milliseconds or from ISO text with an offset. */
export function storedAt(time: bigint | string) {
  const value = Buffer.alloc(8);
  value.writeBigInt64LE(typeof time === 'string' ? BigInt(Date.parse(time)) : time);
  return documentOf('09 7600', hex(value));
}
