import { BSONRegExp, Decimal128, ObjectId } from 'bson';
import type { Definition } from '../mql';
import { type Mention, mentionsByStage, mentionsInFilter, mentionsInUpdate } from './mentions';
import type { Scalar, Shape } from './shapes';
import { isDocument, mapValues } from './trees';

// MongoDB's examples, each with the shape of the documents that it is about.

export type Example = NonNullable<Definition['tests']>[number] & { title: string };

export const examplesIn = (definitions: Definition[]): Example[] =>
  definitions.flatMap(({ group, name, tests = [] }) =>
    tests.map((test) => ({ ...test, title: `${group} ${name}: ${test.name}` })),
  );

/** The example's schema, and every other field that it names. All its collections have this one shape. */
export function shapeOf({ schema, pipeline, filter, update }: Example): Shape {
  const root: Shape = { fields: {} };
  if (isDocument(schema))
    for (const fields of Object.values(schema)) declare(root, { bsonType: 'Document', fields });
  const mentions = pipeline
    ? mentionsByStage(pipeline).flat()
    : [...mentionsInFilter(filter), ...mentionsInUpdate(update)];
  const joined = (pipeline ?? []).map((stage) => (stage.$lookup ?? stage.$graphLookup)?.as);
  for (const mention of mentions) {
    const [first, ...rest] = mention.path.split('.');
    if (!joined.includes(first)) add(root, mention);
    else if (rest.length > 0) add(root, { ...mention, path: rest.join('.') });
  }
  root.fields = { _id: { scalars: ['id'] }, ...root.fields };
  return root;
}

/** The pipeline with `collection` as every one that it joins. */
export function joining(collection: unknown, tree: any): any {
  if (Array.isArray(tree)) return tree.map((item) => joining(collection, item));
  if (!isDocument(tree)) return tree;
  return mapValues(tree, (part, key) => {
    if (key === '$unionWith' && typeof part === 'string') return collection;
    const operand = { $lookup: 'from', $graphLookup: 'from', $unionWith: 'coll' }[key];
    const inner = joining(collection, part);
    return operand && part[operand] ? { ...inner, [operand]: collection } : inner;
  });
}

const SCALARS: Record<string, Scalar> = {
  ObjectId: 'id',
  Number: 'number',
  Int32: 'number',
  Long: 'number',
  Double: 'number',
  Decimal128: 'decimal',
  String: 'text',
  Boolean: 'flag',
  Date: 'date',
};

function allow(shape: Shape, scalar: Scalar | undefined) {
  if (!scalar) return;
  const scalars = new Set([...(shape.scalars ?? []), scalar]);
  // No class can tell the two apart.
  if (scalars.has('text')) scalars.delete('id');
  shape.scalars = [...scalars];
}

function declare(shape: Shape, { bsonType, fields, types }: any) {
  if (bsonType === 'Array') {
    shape.items ??= {};
    for (const type of types ?? []) declare(shape.items, type);
  } else if (bsonType === 'Document') {
    shape.fields ??= {};
    for (const [name, field] of Object.entries<any>(fields ?? {})) {
      // No path can name such a field.
      if (/^\$|\./.test(name)) continue;
      shape.fields[name] ??= {};
      for (const type of field?.types ?? []) declare(shape.fields[name], type);
    }
  } else allow(shape, SCALARS[bsonType]);
}

export function scalarOf(value: unknown): Scalar | undefined {
  if (value instanceof ObjectId) return 'id';
  if (value instanceof Decimal128) return 'decimal';
  if (value instanceof Date) return 'date';
  return ({ number: 'number', string: 'text', boolean: 'flag' } as const)[typeof value as string];
}

const innermost = (shape: Shape): Shape => (shape.items ? innermost(shape.items) : shape);

function add(root: Shape, { path, samples, isArray }: Mention) {
  let shape = root;
  for (const name of path.split('.')) {
    if (/^\d+$/.test(name)) shape = shape.items ??= {};
    else shape = (innermost(shape).fields ??= {})[name] ??= {};
  }
  if (isArray) shape.items ??= {};
  const leaf = innermost(shape);
  for (const sample of samples) allow(leaf, sample instanceof BSONRegExp ? 'text' : scalarOf(sample));
  leaf.samples = [...(leaf.samples ?? []), ...samples.filter(scalarOf)];
}
