import { Decimal128, Double, ObjectId } from 'bson';
import { defineType, t } from 'bson-mapper';
import fc from 'fast-check';
import { classWith, make } from './box';

/** A value in code, and the tree from which `bson` writes the bytes that it should be stored as. */
export interface Pair {
  value: any;
  stored: any;
}

/** A declared type, with its values. */
export interface Model {
  type: any;
  pairs: fc.Arbitrary<Pair>;
}

const leaf = <T>(type, values: fc.Arbitrary<T>, store = (value: T): unknown => value): Model => ({
  type,
  pairs: values.map((value) => ({ value, stored: store(value) })),
});

const text = fc.oneof(fc.string({ maxLength: 50, size: 'max' }), fc.string({ unit: 'binary' }));
// The bits of a NaN are the engine's choice, so bytes that hold one cannot be compared.
const double = fc.double({ noNaN: true });
const int64 = fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n);
const id = fc.uint8Array({ minLength: 12, maxLength: 12 }).map((bytes) => new ObjectId(bytes));
const keys = fc.uniqueArray(
  fc.constantFrom('a', 'b', 'ab', 'abc', 'abcd', 'abcdefgh', '_id', 'é', 'a.b', '"', 'valueOf', '__proto__'),
  { maxLength: 6 },
);

const STRING = leaf(t.string, text);
const INT64 = leaf(t.int64, int64);
const LEAVES = [
  STRING,
  INT64,
  leaf(t.boolean, fc.boolean()),
  leaf(t.int32, fc.integer()),
  leaf(t.number, fc.oneof(fc.integer(), double)),
  leaf(t.double, fc.oneof(fc.integer(), double), (value) => new Double(value)),
  leaf(t.int64Number, fc.maxSafeInteger(), BigInt),
  leaf(
    t.decimal,
    int64.map((digits) => new Decimal128(`${digits}E-2`)),
  ),
  leaf(t.objectId, id),
  leaf(t.objectIdString, id.map(String), (digits) => new ObjectId(digits)),
  leaf(t.date, fc.date({ noInvalidDate: true })),
  leaf(t.bytes, fc.uint8Array()),
  leaf(t.enum(['on', 2]), fc.constantFrom('on', 2)),
  leaf(t.any, fc.oneof(text, double, int64, fc.array(fc.record({ k: id }, { noNullPrototype: true })))),
];

const NULL = fc.constant<Pair>({ value: null, stored: null });
const MISSING = fc.constant(undefined);

const listOf = (items: Pair[]): Pair => ({
  value: items.map(({ value }) => value),
  stored: items.map(({ stored }) => stored),
});

function dictionaryOf({ pairs }: Model, from: (entries: [string, unknown][]) => object) {
  return fc.tuple(keys, fc.array(pairs, { maxLength: 3 })).map(([names, items]) => {
    const entries = items.slice(0, names.length).map((item, index) => [names[index], item] as const);
    return {
      value: from(entries.map(([key, { value }]) => [key, value])),
      stored: new Map(entries.map(([key, { stored }]) => [key, stored])),
    };
  });
}

const WRAPPERS: ((model: Model) => Model)[] = [
  ({ type, pairs }) => ({ type: [type], pairs: fc.array(pairs, { maxLength: 3 }).map(listOf) }),
  ({ type, pairs }) => ({
    type: [t.nullable(type)],
    pairs: fc.array(fc.oneof(pairs, NULL), { maxLength: 3 }).map(listOf),
  }),
  ({ type, pairs }) => ({ type: t.tuple(type, t.string), pairs: fc.tuple(pairs, STRING.pairs).map(listOf) }),
  ({ type, pairs }) => ({
    type: t.set(type),
    pairs: fc
      .array(
        pairs.filter(({ value }) => !Object.is(value, -0)),
        { maxLength: 1 },
      )
      .map(listOf)
      .map(({ value, stored }) => ({ value: new Set(value), stored })),
  }),
  (model) => ({ type: t.map(model.type), pairs: dictionaryOf(model, (entries) => new Map(entries)) }),
  (model) => ({ type: t.record(model.type), pairs: dictionaryOf(model, Object.fromEntries) }),
  ({ type, pairs }) => ({
    type: t.union(t.string, t.int64, [type]),
    pairs: fc.oneof(STRING.pairs, INT64.pairs, fc.tuple(pairs).map(listOf)),
  }),
];

type Style = 'plain' | 'create' | 'tagged' | 'inline';

function classModel(
  names: string[],
  members: [Model, boolean][],
  style: Style,
  unknownFields: string,
): Model {
  const fields = members
    .slice(0, names.length)
    .map(([model, required], index) => ({ ...model, required, name: names[index], property: `p${index}` }));
  const definitions = Object.fromEntries(
    fields.map(({ property, type, name, required }) => [
      property,
      { type, name, required, aliases: required ? [] : [`old ${name}`] },
    ]),
  );
  const isTagged = style === 'tagged';
  const Base = classWith({}, { unknownFields, discriminatorKey: isTagged ? 'kind' : undefined });
  const Own = defineType(class extends Base {}, definitions, {
    discriminator: isTagged ? 'own' : undefined,
    create: style === 'create' ? (values) => make(Own, values) : undefined,
  });
  const Outer = style === 'inline' && classWith({ own: { type: Own, inline: true } }, { unknownFields });

  const choices = fields.map(({ pairs, required }) =>
    required ? pairs : fc.oneof({ arbitrary: pairs, weight: 4 }, NULL, MISSING),
  );
  const pairs = fc.tuple(...choices).map((chosen) => {
    const present = fields.flatMap((field, index) => (chosen[index] ? [{ ...field, ...chosen[index] }] : []));
    const own = make(Own, Object.fromEntries(present.map(({ property, value }) => [property, value])));
    const entries = present.map(({ name, stored }) => [name, stored] as [string, unknown]);
    if (isTagged)
      entries.splice(present[0]?.property === 'p0' && names[0] === '_id' ? 1 : 0, 0, ['kind', 'own']);
    return { value: Outer ? make(Outer, present.length > 0 ? { own } : {}) : own, stored: new Map(entries) };
  });
  return { type: Outer || (isTagged ? Base : Own), pairs };
}

function classModels(depth: number): fc.Arbitrary<Model> {
  return fc
    .tuple(
      keys,
      fc.array(fc.tuple(models(depth), fc.boolean()), { minLength: 2, maxLength: 6 }),
      fc.constantFrom<Style>('plain', 'plain', 'create', 'tagged', 'inline'),
      fc.constantFrom('keep', 'keep', 'ignore', 'error'),
    )
    .map((parts) => classModel(...parts));
}

function models(depth: number): fc.Arbitrary<Model> {
  const leaves = fc.constantFrom(...LEAVES);
  if (depth === 0) return leaves;
  const wrapped = fc
    .tuple(fc.constantFrom(...WRAPPERS), models(depth - 1))
    .map(([wrap, model]) => wrap(model));
  return fc.oneof(leaves, wrapped, wrapped, classModels(depth - 1));
}

/** A random class, with a few instances of it. */
export const samples = classModels(3).chain(({ type, pairs }) =>
  fc.record({ type: fc.constant(type), pairs: fc.array(pairs, { minLength: 4, maxLength: 4 }) }),
);
