import { Decimal128, type Double, type Int32, type Long } from 'bson';
import {
  INT32,
  INT64,
  type Numeric,
  SAFE_INTEGER,
  fitsInt32,
  isInRange,
  numericOf,
  toDecimal,
  toDouble,
  toInteger,
} from '../values/numbers.js';
import { bsonTagOf } from '../values/recognise.js';
import { copyOf } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Codec, Planner } from './codec.js';
import { wrongType, wrongValue } from './mismatch.js';

// Every numeric codec takes every kind of number, in both directions, as long as it converts exactly.

export const NUMERIC_TYPES: readonly ElementType[] = [
  ElementType.Int32,
  ElementType.Double,
  ElementType.Int64,
  ElementType.Decimal,
];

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

function expectNumeric(value: unknown, expected: string): Numeric {
  const numeric = numericOf(value);
  if (numeric === undefined) throw wrongValue(expected, value);
  return numeric;
}

function isNumber(value: unknown): value is number {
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

export function numberCodec({ truncate }: Planner): Codec<number> {
  const expected = 'a number';
  return {
    shape: { kind: 'number' },
    expected,
    storedTypes: [ElementType.Int32, ElementType.Double],
    accepts: isNumber,
    write: (writer, value) => writeNumber(writer, toDouble(expectNumeric(value, expected), truncate)),
    read: (reader, type) => toDouble(readNumeric(reader, type, expected), truncate),
  };
}

export function doubleCodec({ truncate }: Planner): Codec<number> {
  const expected = 'a double';
  return {
    shape: { kind: 'double' },
    expected,
    storedTypes: [ElementType.Double],
    accepts: isNumber,
    write(writer, value) {
      writer.double(toDouble(expectNumeric(value, expected), truncate));
      return ElementType.Double;
    },
    read: (reader, type) => toDouble(readNumeric(reader, type, expected), truncate),
  };
}

export function int32Codec({ truncate }: Planner): Codec<number> {
  const expected = INT32.name;
  const accepts = (value: unknown): value is number => isNumber(value) && fitsInt32(value);
  const convert = (value: Numeric): number =>
    accepts(value) ? value : Number(toInteger(value, INT32, truncate));
  return {
    shape: { kind: 'int32' },
    expected,
    storedTypes: [ElementType.Int32],
    accepts,
    write(writer, value) {
      writer.int32(convert(expectNumeric(value, expected)));
      return ElementType.Int32;
    },
    read: (reader, type) => convert(readNumeric(reader, type, expected)),
  };
}

export function int64Codec({ minSize, truncate }: Planner): Codec<bigint> {
  const expected = INT64.name;
  const accepts = (value: unknown): value is bigint =>
    typeof value === 'bigint' && BigInt.asIntN(64, value) === value;
  return {
    shape: { kind: 'int64' },
    expected,
    storedTypes: int64Types(minSize),
    accepts,
    write(writer, value) {
      const integer = accepts(value) ? value : toInteger(expectNumeric(value, expected), INT64, truncate);
      if (minSize && isInRange(integer, INT32)) return writeNumber(writer, Number(integer));
      writer.int64(integer);
      return ElementType.Int64;
    },
    read: (reader, type) =>
      type === ElementType.Int64
        ? reader.int64()
        : toInteger(readNumeric(reader, type, expected), INT64, truncate),
  };
}

export function int64NumberCodec({ minSize, truncate }: Planner): Codec<number> {
  const expected = SAFE_INTEGER.name;
  const accepts = (value: unknown): value is number => Number.isSafeInteger(value) && !Object.is(value, -0);
  const convert = (value: Numeric): number =>
    accepts(value) ? value : Number(toInteger(value, SAFE_INTEGER, truncate));
  return {
    shape: { kind: 'int64Number' },
    expected,
    storedTypes: int64Types(minSize),
    accepts,
    write(writer, value) {
      const integer = convert(expectNumeric(value, expected));
      if (minSize && fitsInt32(integer)) return writeNumber(writer, integer);
      writer.int64FromNumber(integer);
      return ElementType.Int64;
    },
    read: (reader, type) => convert(readNumeric(reader, type, expected)),
  };
}

function int64Types(minSize: boolean): ElementType[] {
  return minSize ? [ElementType.Int64, ElementType.Int32] : [ElementType.Int64];
}

export function decimalCodec(Decimal: typeof Decimal128, { truncate }: Planner): Codec<Decimal128> {
  const expected = 'a Decimal128';
  return {
    shape: { kind: 'decimal' },
    expected,
    storedTypes: [ElementType.Decimal],
    accepts: (value) => bsonTagOf(value) === 'Decimal128',
    write(writer, value) {
      writer.raw(toDecimal(expectNumeric(value, expected), truncate).bytes);
      return ElementType.Decimal;
    },
    read(reader, type) {
      if (type === ElementType.Decimal) return new Decimal(reader.decimal());
      return new Decimal(toDecimal(readNumeric(reader, type, expected), truncate).bytes);
    },
  };
}

/** `primitive`, with its values in one of `bson`'s classes. */
function wrapped<Primitive, T>(
  tag: string,
  primitive: Codec<Primitive>,
  wrap: (value: Primitive) => T,
): Codec<T> {
  return {
    ...primitive,
    shape: { kind: tag === 'Long' ? 'long' : 'wrappedNumber' },
    accepts: (value) => bsonTagOf(value) === tag,
    read: (reader, type) => wrap(primitive.read(reader, type)),
  };
}

export function int32ClassCodec(Wrapper: typeof Int32, planner: Planner): Codec<Int32> {
  return wrapped('Int32', int32Codec(planner), (value) => new Wrapper(value));
}

export function longCodec(Wrapper: typeof Long, planner: Planner): Codec<Long> {
  return wrapped('Long', int64Codec(planner), (value) => Wrapper.fromBigInt(value));
}

/** JavaScript has one NaN and BSON has many, so a `Double` remembers which it was read from. */
const storedNaNs = new WeakMap<Double, Uint8Array>();

export function doubleClassCodec(Wrapper: typeof Double, planner: Planner): Codec<Double> {
  const codec = wrapped('Double', doubleCodec(planner), (value) => new Wrapper(value));
  return {
    ...codec,
    write(writer, value) {
      const stored = Number.isNaN(numericOf(value)) ? storedNaNs.get(value as Double) : undefined;
      if (stored === undefined) return codec.write(writer, value);
      writer.raw(stored);
      return ElementType.Double;
    },
    read(reader, type) {
      const start = reader.pos;
      const double = codec.read(reader, type);
      if (Number.isNaN(double.value) && type === ElementType.Double) {
        storedNaNs.set(double, copyOf(reader.bytes, start, reader.pos));
      }
      return double;
    },
  };
}

/** The codec that stores a number as exactly `type`, if that is a numeric type. */
export function numericCodecFor(type: ElementType, planner: Planner): Codec | undefined {
  switch (type) {
    case ElementType.Int32:
      return int32Codec(planner);
    case ElementType.Double:
      return doubleCodec(planner);
    case ElementType.Int64:
      return int64Codec(planner);
    case ElementType.Decimal:
      return decimalCodec(Decimal128, planner);
    default:
      return undefined;
  }
}
