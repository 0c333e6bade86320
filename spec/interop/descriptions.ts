import {
  BSONRegExp,
  Binary,
  Code,
  DatetimeMS,
  Decimal128,
  Double,
  MaxKey,
  MinKey,
  ObjectId,
  RawDocument,
  Timestamp,
  TypeRegistry,
  UUID,
  uuidToBinary,
} from 'bson-mapper';
import fc from 'fast-check';
import { Temporal } from 'temporal-polyfill';
import { fromHex, hex } from '../support/bytes';

// The counterpart of peer.py: values as [kind, ...parts].

export type Description = [kind: string, ...parts: any[]];

class Money {
  constructor(readonly amount: string) {}
}

class Tip {
  constructor(readonly amount: Money) {}
}

const moneyCodec = {
  type: Money,
  bsonType: 'decimal' as const,
  encode: ({ amount }: Money) => Decimal128.fromString(amount),
  decode: (decimal: Decimal128) => new Money(decimal.toString()),
};

const REGISTRY = new TypeRegistry([moneyCodec], {
  fallbackEncoder: (value) => (value instanceof Tip ? value.amount : value),
});

/** From the options as they are sent to pymongo. */
export const optionsOf = ({ documentClass = 'Object', typeRegistry = false, ...rest }: any) => ({
  ...rest,
  documentClass: { Object, Map, RawDocument }[documentClass as string],
  typeRegistry: typeRegistry ? REGISTRY : undefined,
});

const BUILDERS: Record<string, (...parts: any[]) => unknown> = {
  same: (value) => value,
  double: (value) => new Double(value),
  long: BigInt,
  decimal: (text) => Decimal128.fromString(text),
  objectId: (digits) => new ObjectId(digits),
  binary: (subtype, digits) => new Binary(fromHex(digits), subtype),
  uuid: (text) => new UUID(text),
  date: (milliseconds) => new Date(milliseconds),
  datetimeMS: (milliseconds) => new DatetimeMS(BigInt(milliseconds)),
  wallClock: (text) => Temporal.PlainDateTime.from(text),
  timestamp: (t, i) => new Timestamp({ t, i }),
  regex: (pattern) => new BSONRegExp(pattern),
  code: (text) => new Code(text),
  minKey: () => new MinKey(),
  maxKey: () => new MaxKey(),
  money: (amount) => new Money(amount),
  tip: (amount) => new Tip(new Money(amount)),
  explicitUuid: uuidToBinary,
  raw: (digits) => new RawDocument(fromHex(digits)),
  array: (items) => items.map(build),
  document: (entries) => new Map(entries.map(([key, value]) => [key, build(value)])),
};

export const build = ([kind, ...parts]: Description): any => BUILDERS[kind](...parts);

export function describeValue(value: any): Description {
  const entries = (pairs) => [...pairs].map(([key, item]) => [key, describeValue(item)]);
  if (typeof value === 'bigint') return ['long', String(value)];
  if (typeof value === 'number' && (value | 0) !== value) return ['double', value];
  if (typeof value !== 'object' || value === null) return ['same', value];
  if (value instanceof Decimal128) return ['decimal', value.toString()];
  if (value instanceof ObjectId) return ['objectId', value.toHexString()];
  if (value instanceof UUID) return ['uuid', value.toString()];
  if (value instanceof Binary) return ['binary', value.sub_type, value.toString('hex')];
  if (value instanceof Date) return ['date', value.getTime()];
  if (value instanceof DatetimeMS) return ['datetimeMS', value.toString()];
  if (value[Symbol.toStringTag] === 'Temporal.ZonedDateTime')
    return ['zoned', value.toString({ smallestUnit: 'millisecond', timeZoneName: 'never' })];
  if (value instanceof Timestamp) return ['timestamp', value.t, value.i];
  if (value instanceof RegExp) return ['regex', value.source];
  if (value instanceof BSONRegExp) return ['regex', value.pattern];
  if (value instanceof Code) return ['code', value.code];
  if (value instanceof MinKey) return ['minKey'];
  if (value instanceof MaxKey) return ['maxKey'];
  if (value instanceof Money) return ['money', value.amount];
  if (value instanceof RawDocument) return ['raw', hex(value.bytes)];
  if (Array.isArray(value)) return ['array', value.map(describeValue)];
  return value instanceof Map ? ['map', entries(value)] : ['document', entries(Object.entries(value))];
}

export const kind = (name: string, ...parts: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(name), ...parts) as fc.Arbitrary<Description>;

export const holding = (value: Description): Description => ['document', [['v', value]]];

export const hexDigits = (minLength: number, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength }).map(hex);

export const text = fc.string({
  unit: fc.oneof(fc.string({ unit: 'binary', minLength: 1, maxLength: 1 }), fc.constantFrom('a', 'é', ' ')),
});
export const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
export const amount = fc
  .tuple(fc.integer(), fc.integer({ min: 10, max: 99 }))
  .map((parts) => parts.join('.'));

/** The years 1 to 9999, which are all that Python's datetime holds. */
export const PYTHON_RANGE = {
  min: Date.parse('0001-01-01T00:00Z'),
  max: Date.parse('9999-12-31T23:59:59.999Z'),
};

export const ANY_SCALAR = fc.oneof(
  kind('same', fc.oneof(text, fc.integer(), fc.boolean(), fc.constant(null))),
  // A whole double is read as a number, which would not show what it was stored as.
  kind(
    'double',
    fc.double({ noNaN: true, noDefaultInfinity: true }).filter((value) => (value | 0) !== value),
  ),
  kind('long', int64.map(String)),
  kind('decimal', amount),
  kind('objectId', hexDigits(12)),
  kind('binary', fc.constantFrom(0, 1, 2, 5, 0x80, 0xff), hexDigits(0, 20)),
  kind('uuid', fc.uuid()),
  kind('date', fc.integer(PYTHON_RANGE)),
  kind('timestamp', fc.nat(), fc.nat()),
  kind('regex', fc.constantFrom('^a+', '(?P<x>é)')),
  kind('code', text),
  kind('minKey'),
  kind('maxKey'),
);

/** Documents that hold `leaf` directly, in an array, and deeper down. */
export function documentsOf(leaf: fc.Arbitrary<Description>) {
  // The prefix keeps out integer keys, which a plain object would move to the front.
  const key = text.map((name) => `k${name.replaceAll('\0', '')}`);
  const documentOf = (value: fc.Arbitrary<Description>) =>
    kind(
      'document',
      fc.uniqueArray(fc.tuple(key, value), { selector: ([name]) => name, minLength: 1, maxLength: 4 }),
    );
  const nested = fc.oneof(
    leaf,
    kind('array', fc.array(fc.oneof(leaf, documentOf(leaf)), { maxLength: 3 })),
    documentOf(leaf),
  );
  return fc
    .tuple(leaf, documentOf(nested))
    .map(([id, [, entries]]): Description => ['document', [['_id', id], ...entries]]);
}
