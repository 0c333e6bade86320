import type { BSONRegExp, Binary, MaxKey, MinKey } from 'bson';
import type { BsonTypeName } from '../../wire/element-type.js';
import type { Expression } from './expression.js';
import type { ElementOf, FieldPath, Leaf, ReadEntry } from './paths.js';

type Pattern = RegExp | BSONRegExp;
type StoredType = BsonTypeName | 'number' | number;
type Bits = number | readonly number[] | Uint8Array;

/** What explicit encryption makes of a value of any type: a `Binary`, though no `UUID`. */
export type Encrypted = Binary & { toHexString?: never };

/** What a field is compared with: a value of it, or of one of its elements. */
type Operand<Value> = Exclude<Value, undefined> | ElementOf<Value> | null | MinKey | MaxKey | Encrypted;
type Matched<Value> =
  Operand<Value> | ([Extract<Value | ElementOf<Value>, string>] extends [never] ? never : Pattern);

export interface Operators<Value> {
  $eq?: Operand<Value>;
  $ne?: Operand<Value>;
  $gt?: Operand<Value>;
  $gte?: Operand<Value>;
  $lt?: Operand<Value>;
  $lte?: Operand<Value>;
  $in?: readonly Matched<Value>[];
  $nin?: readonly Matched<Value>[];
  $all?: readonly (Matched<Value> | { $elemMatch: ElementMatch<ElementOf<Value>> })[];
  $elemMatch?: ElementMatch<ElementOf<Value>>;
  $not?: Operators<Value> | Pattern;
  $size?: number;
  $exists?: boolean;
  $type?: StoredType | readonly StoredType[];
  $regex?: string | Pattern;
  $options?: string;
  $mod?: readonly [divisor: number, remainder: number];
  $bitsAllClear?: Bits;
  $bitsAllSet?: Bits;
  $bitsAnyClear?: Bits;
  $bitsAnySet?: Bits;
  $geoIntersects?: object;
  $geoWithin?: object;
  $near?: object;
  $nearSphere?: object;
  $minDistance?: number;
  $maxDistance?: number;
}

export type ElementMatch<Item> =
  Operators<Item> | (Item extends Leaf | null | readonly unknown[] ? never : Filter<Item>);

export type Condition<Value> = Matched<Value> | Operators<Value>;

interface LogicalOperators<T> {
  $and?: readonly Filter<T>[];
  $or?: readonly Filter<T>[];
  $nor?: readonly Filter<T>[];
  $expr?: Expression<T>;
  $text?: { $search: string; $language?: string; $caseSensitive?: boolean; $diacriticSensitive?: boolean };
  $jsonSchema?: object;
  $where?: string;
  $comment?: unknown;
}

/** Conditions on documents of `T`, by property names and in domain values. */
export type Filter<T> = { [Entry in ReadEntry<T> as Entry[0]]?: Condition<Entry[1]> } & LogicalOperators<T>;

type Direction = 1 | -1 | 'asc' | 'desc' | 'ascending' | 'descending' | { $meta: string };

/** An order of documents of `T`, by property names. */
export type Sort<T> =
  | { [Path in ReadEntry<T>[0]]?: Direction }
  | ReadEntry<T>[0]
  | readonly ReadEntry<T>[0][]
  | readonly [ReadEntry<T>[0], Direction]
  | readonly (readonly [ReadEntry<T>[0], Direction])[]
  | ReadonlyMap<ReadEntry<T>[0], Direction>;

/** Which properties of `T` to read. A value that is an expression makes a new one. */
export type Projection<T> = {
  [Path in FieldPath<T> | `${FieldPath<T>}.$`]?:
    Expression<T> | { $slice: number | readonly [number, number] } | { $elemMatch: object };
};
