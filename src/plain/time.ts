import type { Codec, Shape } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { parseIsoDate } from '../ejson/iso-date.js';
import { parseInteger } from '../ejson/numerals.js';
import { DatetimeMS, MAX_DATE_MS, millisecondsOf } from '../values/datetime.js';
import { describe } from '../values/describe.js';
import { INT64 } from '../values/numbers.js';
import { isDate } from '../values/recognise.js';
import { TEMPORAL_KINDS, type TemporalKind, temporal } from '../values/temporal.js';
import { Fault } from '../wire/fault.js';
import { throughBytes } from './form.js';
import { type Spelling, text } from './spelling.js';

const MILLISECONDS = /^-?\d{16,}$/;

/** Only a datetime that is too far off for a calendar is spelled in milliseconds. */
function timeText(value: Date | DatetimeMS | object): string {
  if (isDate(value)) return new Date(millisecondsOf(value)).toISOString();
  const isNear = value instanceof DatetimeMS && Math.abs(Number(value.milliseconds)) <= MAX_DATE_MS;
  return isNear ? value.toDate().toISOString() : String(value);
}

function time(expected: string, parse: (text: string) => unknown): Spelling {
  return text(
    expected,
    (json) => (MILLISECONDS.test(json) ? new DatetimeMS(parseInteger(json, INT64)) : parse(json)),
    timeText,
  );
}

const HAS_TIME = /^[^[]*[t ]/i;
/** In text that Temporal has parsed. An annotation with `=`, such as a calendar, is no zone. */
const OFFSET_OR_ZONE = /^[^[]*[t ][\d:.,]+[+-]|\[[^=\]]*\]/i;

function temporalText(kind: TemporalKind): Spelling {
  return time(`a Temporal.${TEMPORAL_KINDS[kind]} as its ISO 8601 string`, (json) => {
    const implementation = temporal()[TEMPORAL_KINDS[kind]];
    let value: unknown;
    try {
      value = implementation.from(json);
    } catch {
      return undefined;
    }
    // Temporal would drop it, and so move the time by as many hours.
    if (kind === 'plainDateTime' && OFFSET_OR_ZONE.test(json)) {
      throw new Fault(
        'INEXACT',
        `expected a time without an offset or a zone, found ${describe(json)}; declare t.instant to take one`,
      );
    }
    return value;
  });
}

/** Temporal drops the time from a day, which only a field with `truncate` may do. */
export function checkWholeDay(json: unknown, day: unknown, codec: Codec, plan: Plan): void {
  if (typeof json !== 'string' || MILLISECONDS.test(json)) return;
  const saysMore =
    OFFSET_OR_ZONE.test(json) ||
    (HAS_TIME.test(json) && !temporal().PlainDateTime.from(json).equals(String(day)));
  if (!saysMore || truncatesDays(codec, plan)) return;
  throw new Fault(
    'INEXACT',
    `expected a day without a time, an offset or a zone, found ${describe(json)}; set truncate to drop them`,
  );
}

/** A codec does not tell its options. No day has begun one millisecond after a full hour of UTC. */
function truncatesDays(codec: Codec, plan: Plan): boolean {
  try {
    throughBytes(plan, new DatetimeMS(1), codec);
    return true;
  } catch {
    return false;
  }
}

const ISO = 'an ISO 8601 date and time';

export const TIME_SPELLINGS: Partial<Record<Shape['kind'], Spelling>> = {
  date: time(ISO, (json) => new Date(parseIsoDate(json))),
  // A zoned time ends with the name of its zone.
  datetime: time(ISO, (json) => new DatetimeMS(parseIsoDate(json.replace(/\[[^\]]*\]$/, '')))),
  instant: temporalText('instant'),
  zonedDateTime: temporalText('zonedDateTime'),
  plainDateTime: temporalText('plainDateTime'),
  plainDate: temporalText('plainDate'),
};
