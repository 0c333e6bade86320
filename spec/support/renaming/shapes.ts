import { t } from 'bson-mapper';
import { classWith } from '../box';
import { isDocument, mapValues, rewrite } from './trees';

// One description gives a class in which no property has its stored key's name, and the data in both spellings.

const SCALARS = {
  id: t.objectIdString,
  number: t.number,
  decimal: t.decimal,
  text: t.string,
  flag: t.boolean,
  date: t.date,
};

export type Scalar = keyof typeof SCALARS;

/** What a value may be: any of some scalars, an array, or a document. */
export interface Shape {
  scalars?: Scalar[];
  items?: Shape;
  fields?: Record<string, Shape>;
  /** The letter before the stored keys of `fields`, so that two classes store one property differently. */
  mark?: string;
  /** Values that a query looks for here. */
  samples?: unknown[];
}

/** The property that is stored as `_id`. */
export const PRIMARY = 'primaryKey';

const isPrimary = (name: string) => name === '_id' || name === PRIMARY;
const storedKey = ({ mark = 'k' }: Shape, name: string) => (isPrimary(name) ? '_id' : `${mark}__${name}`);

export function classOf(shape: Shape, options = {}) {
  const fields = Object.entries(shape.fields!).map(([name, field]) => [
    isPrimary(name) ? PRIMARY : name,
    { type: typeOf(field), name: storedKey(shape, name) },
  ]);
  return classWith(Object.fromEntries(fields), options);
}

function typeOf(shape: Shape) {
  const members = [
    ...(shape.fields ? [classOf(shape)] : []),
    ...(shape.items ? [t.array(typeOf(shape.items))] : []),
    ...(shape.scalars ?? []).map((scalar) => SCALARS[scalar]),
  ];
  if (members.length === 0) return t.any;
  return t.nullable(members.length > 1 ? t.union(...members) : members[0]);
}

/** A value under property names, as the class of `shape` stores it. */
export function stored(shape: Shape | undefined, value: any): any {
  if (Array.isArray(value)) return value.map((item) => stored(shape?.items, item));
  const fields = shape?.fields;
  if (!fields || !isDocument(value)) return value;
  return Object.fromEntries(
    Object.entries(mapValues(value, (part, name) => stored(fields[name], part))).map(([name, part]) => [
      name in fields ? storedKey(shape, name) : name,
      part,
    ]),
  );
}

/** By its tag, as the driver may have a `bson` of its own. */
export const withStringIds = (tree: unknown) =>
  rewrite(tree, (leaf) => (leaf?._bsontype === 'ObjectId' ? leaf.toHexString() : leaf));

/** In the names of the bare driver's data. Text is changed too, as it may be a path or what `$objectToArray` made of a key. */
export function withPlainNames(tree: unknown) {
  const plain = (text: string) => text.replaceAll(/\b[a-z]__/g, '').replaceAll(PRIMARY, '_id');
  return rewrite(tree, (leaf) => (typeof leaf === 'string' ? plain(leaf) : leaf), plain);
}
