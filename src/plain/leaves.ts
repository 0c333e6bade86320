import { ObjectId, UUID } from 'bson';
import type { Codec, Shape } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import type { Plan } from '../codecs/plan.js';
import { fromBase64, toBase64 } from '../ejson/base64.js';
import { parseInteger } from '../ejson/numerals.js';
import { parseDecimal } from '../ejson/wrappers.js';
import { everyItem } from '../values/array.js';
import { INT64, numericOf } from '../values/numbers.js';
import { isObjectIdText } from '../values/object-id.js';
import { isUuidText } from '../values/uuid.js';
import { VECTOR_FORMATS, type VectorFormat } from '../values/vector.js';
import { Fault } from '../wire/fault.js';
import { host } from '../wire/host.js';
import { type Form, throughBytes } from './form.js';
import { type Spelling, text } from './spelling.js';
import { TIME_SPELLINGS, checkWholeDay } from './time.js';

const same = (value: unknown): unknown => value;

function primitive(json: Spelling['json']): Spelling {
  return { json, to: same, from: (value) => (typeof value === json ? value : undefined) };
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
    isObjectIdText(hex) ? new ObjectId(hex) : undefined,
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
  ...TIME_SPELLINGS,
};

function vector(format: VectorFormat): Spelling {
  const TypedArray = VECTOR_FORMATS[format].array;
  return {
    expected: `an array of numbers for a ${format} vector`,
    json: 'array',
    to: (values: Float32Array) => Array.from(values, (value) => DOUBLE.to(value as never)),
    from(json) {
      if (!Array.isArray(json) || !everyItem(json, (item) => DOUBLE.from(item) !== undefined))
        return undefined;
      const numbers = json.map(Number);
      const values = new TypedArray(numbers);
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
  const checked = (value: unknown): unknown => throughBytes(plan, value, codec);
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
