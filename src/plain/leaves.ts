import { ObjectId, UUID } from 'bson';
import type { Codec, Shape } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import type { Plan } from '../codecs/plan.js';
import { fromBase64, toBase64 } from '../ejson/base64.js';
import { parseIsoDate } from '../ejson/iso-date.js';
import { parseInteger } from '../ejson/numerals.js';
import { parseDecimal } from '../ejson/wrappers.js';
import { inspect } from '../engine/decode.js';
import { encodeValue } from '../engine/encode.js';
import { DatetimeMS, MAX_DATE_MS, millisecondsOf } from '../values/datetime.js';
import { describe } from '../values/describe.js';
import { INT64, numericOf } from '../values/numbers.js';
import { isDate } from '../values/recognise.js';
import { TEMPORAL_KINDS, type TemporalKind, temporal } from '../values/temporal.js';
import { isUuidText } from '../values/uuid.js';
import { VECTOR_FORMATS, type VectorFormat } from '../values/vector.js';
import { Fault } from '../wire/fault.js';
import { host } from '../wire/host.js';
import type { Form } from './form.js';

/** A value's spelling in JSON. */
interface Spelling {
  readonly expected?: string;
  /** The kind of what `to` gives as a rule. */
  readonly json: 'string' | 'number' | 'boolean' | 'array';
  to(value: never): unknown;
  /** A value that the codec can write; undefined if `json` spells none. */
  from(json: unknown): unknown;
}

const same = (value: unknown): unknown => value;

function primitive(json: Spelling['json']): Spelling {
  return { json, to: same, from: (value) => (typeof value === json ? value : undefined) };
}

function text(expected: string, parse: (text: string) => unknown, to: Spelling['to'] = String): Spelling {
  return {
    expected,
    json: 'string',
    to,
    from: (json) => (typeof json === 'string' ? parse(json) : undefined),
  };
}

const NON_FINITE: readonly unknown[] = ['NaN', 'Infinity', '-Infinity'];

const DOUBLE: Spelling = {
  json: 'number',
  to: (value) => (Number.isFinite(numericOf(value)) ? numericOf(value) : String(numericOf(value))),
  from: (json) => (typeof json === 'number' || NON_FINITE.includes(json) ? Number(json) : undefined),
};

const INTEGER_TEXT: Spelling = {
  expected: 'an int64 as a string of digits, or as a safe integer',
  json: 'string',
  to: String,
  // A larger number has been rounded on its way here.
  from: (json) =>
    typeof json === 'string' ? parseInteger(json, INT64) : Number.isSafeInteger(json) ? json : undefined,
};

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
function checkWholeDay(json: unknown, day: unknown, codec: Codec, plan: Plan): void {
  if (typeof json !== 'string' || MILLISECONDS.test(json)) return;
  const { PlainDateTime } = temporal();
  if (!OFFSET_OR_ZONE.test(json) && (!HAS_TIME.test(json) || PlainDateTime.from(json).equals(String(day))))
    return;
  if (truncatesDays(codec, plan)) return;
  throw new Fault(
    'INEXACT',
    `expected a day without a time, an offset or a zone, found ${describe(json)}; set truncate to drop them`,
  );
}

/** A codec does not tell its options. No day has begun one millisecond after a full hour of UTC. */
function truncatesDays(codec: Codec, plan: Plan): boolean {
  try {
    inspect(encodeValue(plan, codec, new DatetimeMS(1)), plan.options, codec.read);
    return true;
  } catch {
    return false;
  }
}

const ISO = 'an ISO 8601 date and time';

const SPELLINGS: Partial<Record<Shape['kind'], Spelling>> = {
  string: primitive('string'),
  boolean: primitive('boolean'),
  int32: primitive('number'),
  int64Number: primitive('number'),
  number: DOUBLE,
  double: DOUBLE,
  wrappedNumber: DOUBLE,
  int64: INTEGER_TEXT,
  long: INTEGER_TEXT,
  decimal: {
    expected: 'a decimal as a string or a number',
    json: 'string',
    to: String,
    from: (json) =>
      typeof json === 'string' || typeof json === 'number' ? parseDecimal(String(json)) : undefined,
  },
  objectId: text('an ObjectId as 24 hex digits', (hex) =>
    /^[\da-f]{24}$/i.test(hex) ? new ObjectId(hex) : undefined,
  ),
  objectIdString: primitive('string'),
  uuid: text(
    'a UUID as 36 characters',
    (json) => (isUuidText(json) ? new UUID(json) : undefined),
    (uuid: UUID) => uuid.toHexString(),
  ),
  uuidString: primitive('string'),
  bytes: text('bytes in base64', fromBase64, (bytes: Uint8Array) =>
    toBase64(host.adopt(bytes), 0, bytes.length),
  ),
  date: time(ISO, (json) => new Date(parseIsoDate(json))),
  // A zoned time ends with the name of its zone.
  datetime: time(ISO, (json) => new DatetimeMS(parseIsoDate(json.replace(/\[[^\]]*\]$/, '')))),
  instant: temporalText('instant'),
  zonedDateTime: temporalText('zonedDateTime'),
  plainDateTime: temporalText('plainDateTime'),
  plainDate: temporalText('plainDate'),
};

function vector(format: VectorFormat): Spelling {
  const TypedArray = VECTOR_FORMATS[format].array;
  return {
    expected: `an array of numbers for a ${format} vector`,
    json: 'array',
    to: (values: Float32Array) => Array.from(values, (value) => DOUBLE.to(value as never)),
    from(json) {
      const numbers = Array.isArray(json) ? Array.from(json, DOUBLE.from) : [undefined];
      if (numbers.includes(undefined)) return undefined;
      const values = new TypedArray(numbers as number[]);
      const changed = numbers.findIndex((number, index) =>
        format === 'float32'
          ? Number.isFinite(number) !== Number.isFinite(values[index])
          : number !== values[index],
      );
      if (changed < 0) return values;
      throw new Fault(
        'OUT_OF_RANGE',
        `a ${format} vector cannot hold ${numbers[changed]}, its item ${changed}`,
      );
    },
  };
}

function spellingOf({ shape }: Codec): Spelling | undefined {
  if (shape.kind === 'vector') return shape.format === 'packedBit' ? undefined : vector(shape.format);
  if (shape.kind === 'enum') return { json: 'string', to: same, from: same };
  return SPELLINGS[shape.kind];
}

/** Undefined for a codec whose values have no natural spelling in JSON. */
export function leafForm(codec: Codec, plan: Plan): Form | undefined {
  const spelling = spellingOf(codec);
  if (spelling === undefined) return undefined;
  // The codec has all the rules, so it is what checks a value, and what gives it its declared class.
  const checked = (value: unknown): unknown =>
    inspect(encodeValue(plan, codec, value), plan.options, codec.read);
  const isAsIs = (value: unknown): boolean =>
    codec.accepts(value) && (typeof value !== 'string' || value.isWellFormed());
  const isOfKind = (json: unknown): boolean =>
    (Array.isArray(json) ? 'array' : typeof json) === spelling.json;
  return {
    takes: (json) => codec.accepts(json) || (codec.shape.kind !== 'enum' && isOfKind(json)),
    to: (value) => spelling.to((codec.accepts(value) ? value : checked(value)) as never),
    from(json) {
      if (isAsIs(json)) return json;
      const value = spelling.from(json);
      if (value === undefined) throw wrongValue(spelling.expected ?? codec.expected, json);
      if (codec.shape.kind === 'plainDate') checkWholeDay(json, value, codec, plan);
      return checked(value);
    },
  };
}
