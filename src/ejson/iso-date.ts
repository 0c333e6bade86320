import { quote } from '../errors.js';
import { daysUntil } from '../wire/digits.js';
import { Fault } from '../wire/fault.js';

const ISO_DATE =
  /^(\d{4}|[+-]\d{6})-?(\d\d)-?(\d\d)(?:[Tt ](\d\d)(?::?(\d\d)(?::?(\d\d)(?:\.(\d+))?)?)?(?:[Zz]|([+-])(\d\d)(?::?(\d\d))?)?)?$/;

/**
 * Milliseconds since 1970. A time without an offset is UTC, and what is finer than a millisecond is floored.
 * `Date.parse` would use the host's zone, and take February 30 for a day in March.
 */
export function parseIsoDate(text: string): number {
  const parts = ISO_DATE.exec(text);
  if (parts !== null) {
    const part = (group: number): number => Number(parts[group] ?? 0);
    const [year, month, day] = [part(1), part(2), part(3)];
    const [hour, minute, second] = [part(4), part(5), part(6)];
    const [offsetHours, offsetMinutes] = [part(9), part(10)];
    const date = new Date(0);
    date.setUTCFullYear(year, month - 1, day);
    const isReal = date.getUTCMonth() === month - 1 && hour < 24 && minute < 60 && second < 60;
    if (isReal && offsetHours < 24 && offsetMinutes < 60) {
      const offset = (parts[8] === '-' ? -1 : 1) * (offsetHours * 60 + offsetMinutes);
      const milliseconds = Number((parts[7] ?? '').slice(0, 3).padEnd(3, '0'));
      return date.getTime() + ((hour * 60 + minute - offset) * 60 + second) * 1000 + milliseconds;
    }
  }
  throw new Fault(
    'INVALID_VALUE',
    `expected an ISO 8601 date such as "2024-05-17T09:30:00Z", found ${quote(text)}`,
  );
}

const USUAL = /^[1-9]\d{3}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/;

/** As `parseIsoDate`, for what `toISOString` gives in the years from 1000 to 9999. Undefined for any other text. */
export function usualIsoDate(text: string): number | undefined {
  if (!USUAL.test(text)) return undefined;
  const pairAt = (at: number): number => text.charCodeAt(at) * 10 + text.charCodeAt(at + 1) - 0x30 * 11;
  // prettier-ignore
  const year = pairAt(0) * 100 + pairAt(2), month = pairAt(5), day = pairAt(8),
    hour = pairAt(11), minute = pairAt(14), second = pairAt(17);
  if (month < 1 || month > 12 || day < 1 || hour > 23 || minute > 59 || second > 59) return undefined;
  const days = daysUntil(year, month) + day - 1;
  if (day > 28 && days >= daysUntil(year, month + 1)) return undefined;
  return (
    (((days * 24 + hour) * 60 + minute) * 60 + second) * 1000 + pairAt(20) * 10 + text.charCodeAt(22) - 0x30
  );
}

/** Go reads an hour of one digit, as in "2024-03-05T9:30:00Z", so files that mongoimport takes may have one. */
export function withFullHour(text: string): string {
  return text[12] === ':' ? text.replace(/(?<=^\d{4}-\d\d-\d\d[Tt ])(?=\d:)/, '0') : text;
}
