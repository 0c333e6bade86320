import { Decimal128 } from 'bson';
import { parseInteger } from '../ejson/numerals.js';
import { type IntegerRange, type Numeric, fitsInt32, numericOf } from '../values/numbers.js';
import { bsonTagOf } from '../values/recognise.js';
import { viewOf } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import type { Stored } from '../wire/elements.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Codec, Shape } from './codec.js';
import type { Facts } from './facts.js';
import type { JsonSchema } from './json-schema.js';
import { wrongType, wrongValue } from './mismatch.js';
import { type KeyText, type Spelling, asItIs } from './spelling.js';

// Every numeric codec takes every kind of number, in both directions, as long as it converts exactly.

export const NUMERIC_TYPES: readonly ElementType[] = [
  ElementType.Int32,
  ElementType.Double,
  ElementType.Int64,
  ElementType.Decimal,
];

/** Whether `codec` stores `type`, where any type of number counts for the others. */
export function mayRead({ storedTypes }: Codec, type: ElementType): boolean {
  const isNumeric = (each: ElementType): boolean => NUMERIC_TYPES.includes(each);
  return storedTypes.includes(type) || (isNumeric(type) && storedTypes.some(isNumeric));
}

export function readNumeric(reader: Reader, type: ElementType, expected: string): Numeric {
  switch (type) {
    case ElementType.Int32:
      return reader.int32();
    case ElementType.Double:
      return reader.double();
    case ElementType.Int64:
      return reader.int64();
    case ElementType.Decimal:
      return new Decimal128(reader.decimal());
    default:
      throw wrongType(expected, reader, type);
  }
}

export function expectNumeric(value: unknown, expected: string): Numeric {
  const numeric = numericOf(value);
  if (numeric === undefined) throw wrongValue(expected, value);
  return numeric;
}

export function isNumber(value: unknown): value is number {
  return typeof value === 'number';
}

export function writeNumber(writer: Writer, value: number): ElementType {
  if (fitsInt32(value)) {
    writer.int32(value);
    return ElementType.Int32;
  }
  writer.double(value);
  return ElementType.Double;
}

/** `primitive`, with its values in one of `bson`'s classes. */
export function wrapped<Primitive, T>(
  tag: string,
  primitive: Codec<Primitive>,
  wrap: (value: Primitive) => T,
  facts: Facts,
): Codec<T> {
  return {
    ...primitive,
    shape: { kind: 'leaf', ...facts },
    accepts: (value) => bsonTagOf(value) === tag,
    read: (reader, type) => wrap(primitive.read(reader, type)),
  };
}

export const INTEGER_PATTERN = '[+-]?[0-9]+';

export function integerSchema({ min, max }: IntegerRange): JsonSchema {
  return { type: 'integer', minimum: Number(min), maximum: Number(max) };
}

/** Integers as JSON's own numbers. */
export function integerSpelling(range: IntegerRange): Spelling {
  return { ...asItIs('number'), schema: () => integerSchema(range) };
}

/** Integers as the keys of a map. */
export function integerKey(range: IntegerRange, convert: (value: bigint) => unknown = Number): KeyText {
  return { pattern: INTEGER_PATTERN, print: String, parse: (text) => convert(parseInteger(text, range)) };
}

const NON_FINITE: readonly unknown[] = ['NaN', 'Infinity', '-Infinity'];

export const NUMBER_SPELLING: Spelling = {
  json: 'number',
  schema: () => ({ anyOf: [{ type: 'number' }, { type: 'string', enum: NON_FINITE }] }),
  to: (value) => (Number.isFinite(numericOf(value)) ? numericOf(value) : String(numericOf(value))),
  from: (json) => (typeof json === 'number' || NON_FINITE.includes(json) ? Number(json) : undefined),
};

/** What the kinds of number that are primitives in code have in common. Each takes any other number that it can hold. */
export function numberShape(accepts: Codec['accepts'], facts: Facts): Shape {
  return { kind: 'leaf', inCode: 'number', mayChange: (value) => !accepts(value), ...facts };
}

/** Every NaN is written as the usual one. */
export function isVerbatimNumber({ type, bytes }: Stored): boolean {
  return type !== ElementType.Double || !Number.isNaN(viewOf(bytes).getFloat64(0, true));
}
