import { Binary, Decimal128, Double, Long, ObjectId, serialize } from 'bson';
import { defineType, t } from 'bson-mapper';
import fc from 'fast-check';

// Classes of the kind that `bsonToJson` prints directly, and documents that fit them more or less well.

interface Model {
  type: any;
  values: fc.Arbitrary<unknown>;
}

export const texts = fc.oneof(
  fc.string({ maxLength: 20 }),
  fc.string({ unit: 'binary', maxLength: 40, size: 'max' }),
  fc.string({
    unit: fc.constantFrom(...'a"\\\n\0\x1f \x7fé!#[]', '\u2028', '😀'),
    maxLength: 14,
    size: 'max',
  }),
);
export const doubles = fc.oneof(
  fc.double(),
  fc.tuple(fc.integer(), fc.nat(9)).map(([digits, places]) => digits / 10 ** places),
  fc.constantFrom(1e9, 999_999_999.999_999, 1e-6, 1e-7, -0, 0.1 + 0.2, 1e21),
);
const times = fc.oneof(
  fc.date({ noInvalidDate: true }),
  fc.integer().map((seconds) => new Date(seconds * 100_001)),
);
const ids = fc.uint8Array({ minLength: 12, maxLength: 12 }).map((bytes) => new ObjectId(bytes));
const numbers = fc.oneof(
  fc.integer(),
  doubles.map((value) => new Double(value)),
);

const LEAVES: Model[] = [
  { type: t.string, values: texts },
  { type: t.boolean, values: fc.boolean() },
  {
    type: t.int32,
    values: fc.oneof(
      fc.integer(),
      fc.integer().map((value) => Long.fromNumber(value)),
    ),
  },
  { type: t.double, values: numbers },
  { type: t.number, values: numbers },
  { type: t.int64, values: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n) },
  { type: t.decimal, values: fc.integer().map((digits) => new Decimal128(`${digits}E-2`)) },
  { type: t.date, values: times },
  { type: t.objectId, values: ids },
  { type: t.objectIdString, values: ids },
  { type: t.bytes, values: fc.uint8Array().map((bytes) => new Binary(bytes)) },
  { type: t.enum({ On: 1, Off: 2 }, { as: 'name' }), values: fc.constantFrom('On', 'Off') },
  { type: t.any, values: fc.oneof(texts, times, fc.record({ k: ids })) },
];

const NAMES = ['a', 'b', 'ab', 'abcdefgh', 'é', 'q"', '7', 'toJSON', 'valueOf', 'secret'];
const OPTIONS = [
  {},
  {},
  {},
  {},
  {},
  { hidden: true },
  { required: true },
  { nullable: false },
  { aliases: true },
];

function classModel(members: [string, Model, any, boolean][], style: string, unknownFields: any): Model {
  const initial = Object.fromEntries(members.filter((member) => member[3]).map(([name]) => [name, null]));
  const Base = defineType(
    class {},
    {},
    { unknownFields, discriminatorKey: style === 'tagged' ? 'kind' : undefined },
  );
  class Sample extends Base {
    constructor() {
      super();
      Object.assign(this, initial);
    }
  }
  const fields = members.map(([name, { type }, options]) => [
    name,
    { type, ...options, name: `${name}_`, ...(options.aliases && { aliases: [`${name}-`] }) },
  ]);
  defineType(Sample, Object.fromEntries(fields), { discriminator: style === 'tagged' ? 'own' : undefined });

  const entries = members.map(([name, { values }, options]) =>
    fc.tuple(
      options.aliases ? fc.constantFrom(`${name}_`, `${name}-`) : fc.constant(`${name}_`),
      options.required
        ? values
        : fc.oneof({ arbitrary: values, weight: 8 }, fc.constantFrom(null, undefined, undefined)),
    ),
  );
  const values = fc.tuple(fc.tuple(...entries), fc.nat(9)).chain(([own, luck]) => {
    const all: any[] = own.filter(([, value]) => value !== undefined);
    if (style === 'tagged') all.unshift(['kind', 'own']);
    if (luck === 0) all.push(['undeclared', { deep: ['é'] }]);
    return luck < 4 ? fc.shuffledSubarray(all, { minLength: all.length }) : fc.constant(all);
  });
  return { type: style === 'tagged' ? Base : Sample, values: values.map((all) => new Map(all)) };
}

function classModels(depth: number): fc.Arbitrary<Model> {
  const member = fc.tuple(
    fc.constantFrom(...NAMES),
    models(depth),
    fc.constantFrom(...OPTIONS),
    fc.boolean(),
  );
  return fc
    .tuple(
      fc.uniqueArray(member, { selector: ([name]) => name, maxLength: 5 }),
      fc.constantFrom('plain', 'plain', 'tagged'),
      fc.constantFrom('keep', 'keep', 'ignore', 'error'),
    )
    .map((parts) => classModel(...parts));
}

function models(depth: number): fc.Arbitrary<Model> {
  const leaves = fc.constantFrom(...LEAVES);
  if (depth === 0) return leaves;
  const lists = models(depth - 1).map(({ type, values }) => ({
    type: [type],
    values: fc.array(values, { maxLength: 3 }),
  }));
  return fc.oneof(leaves, leaves, lists, classModels(depth - 1));
}

/** A random class, with a few stored documents. */
export const storedSamples = classModels(2).chain(({ type, values }) =>
  fc.record({
    type: fc.constant(type),
    documents: fc
      .array(values, { minLength: 6, maxLength: 6 })
      .map((all) => all.map((each: any) => serialize(each))),
  }),
);
