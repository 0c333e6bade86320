import {
  BSONRegExp,
  BSONSymbol,
  Binary,
  Code,
  Decimal128,
  Double,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  serialize,
} from 'bson';
import fc from 'fast-check';

export const SEEDED = { seed: Number(process.env.BSON_SPEC_SEED ?? 1), numRuns: 150, endOnFailure: true };

/** Options under which an untyped document is written back as the bytes that it was read from. */
export const EXACT = { exactTypes: true, documentClass: Map, datetimeConversion: 'datetime_auto' } as const;

const ODD_KEYS = [
  '',
  '__proto__',
  'constructor',
  'toBSON',
  '_bsontype',
  'a.b',
  '10',
  '2',
  'é',
  '$1',
  '$x',
  "it's",
  '*/',
  '\n',
  '\u2028',
  '\\',
  '${x}`',
];

const texts = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 6 }),
  fc.constantFrom(...ODD_KEYS, '$name', '"'),
);
const keys = fc.oneof(
  fc.constantFrom('a', 'b', 'items'),
  fc.constantFrom('a', 'b', 'items'),
  fc.constantFrom(...ODD_KEYS),
);

const bytes = (minLength: number, maxLength = minLength) => fc.uint8Array({ minLength, maxLength });

/** A value of any type that the driver can carry, as `bson` takes it. */
export const scalars = fc.oneof(
  texts,
  fc.constantFrom(null, true, false, new MinKey(), new MaxKey()),
  fc.integer(),
  fc.oneof(fc.double({ noNaN: true }), fc.integer()).map((value) => new Double(value)),
  fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
  fc
    .tuple(fc.integer(), fc.integer({ min: -20, max: 20 }))
    .map(([digits, power]) => Decimal128.fromString(`${digits}E${power}`)),
  bytes(12).map((id) => new ObjectId(id)),
  fc.date({ noInvalidDate: true }),
  fc
    .tuple(fc.oneof(bytes(0, 5), bytes(16)), fc.constantFrom(0, 2, 3, 4, 128))
    .map(([content, subtype]) => new Binary(content, subtype)),
  fc
    .tuple(fc.constantFrom('', 'a/b', '^\\d+', '(?i)x', 'a\nb'), fc.constantFrom('', 'i', 'ms', 'x'))
    .map(([pattern, flags]) => new BSONRegExp(pattern, flags)),
  fc.tuple(fc.nat(), fc.nat()).map(([t, i]) => new Timestamp({ t, i })),
  texts.map((text) => new BSONSymbol(text)),
  fc
    .tuple(texts, fc.constantFrom(null, {}, { x: new Double(1) }))
    .map(([code, scope]) => new Code(code, scope)),
);

const mapsOf = (values: fc.Arbitrary<unknown>) =>
  fc.array(fc.tuple(keys, values), { maxLength: 4 }).map((entries) => new Map(entries));

export function valuesOf(depth: number): fc.Arbitrary<unknown> {
  if (depth === 0) return scalars;
  const inner = valuesOf(depth - 1);
  return fc.oneof(scalars, scalars, fc.array(inner, { maxLength: 3 }), mapsOf(inner));
}

/** Random documents, as the bytes that `bson` writes. */
export const storedDocuments = mapsOf(valuesOf(3)).map((document) => serialize(document));
