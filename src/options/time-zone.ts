import type { Rule } from './rules.js';

const OFFSET = /^[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?$/;

/** Asking `Intl` is slow, and options are often made per request. */
const knownZones = new Set(['utc']);

export const TIME_ZONE: Rule = {
  expected: 'an IANA time zone such as "Europe/Paris" or an offset such as "+05:30"',
  test: (value) => typeof value === 'string' && (OFFSET.test(value) || isKnownZone(value.toLowerCase())),
};

function isKnownZone(timeZone: string): boolean {
  if (knownZones.has(timeZone)) return true;
  try {
    new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions();
  } catch {
    return false;
  }
  knownZones.add(timeZone);
  return true;
}
