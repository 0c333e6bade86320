import { quote } from '../errors.js';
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
    const [year, month, day, hour, minute, second, , , offsetHours, offsetMinutes] = parts
      .slice(1)
      .map((part) => Number(part ?? 0));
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
