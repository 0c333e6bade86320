import type { RawDocument } from '../../raw/raw-document.js';
import type { RawValue } from '../../raw/raw-value.js';
import type { DatetimeMS } from '../../values/datetime.js';

/** The values that a path does not lead into. */
export type Leaf =
  | string
  | number
  | boolean
  | bigint
  | Date
  | RegExp
  | ArrayBufferView
  | DatetimeMS
  | RawValue
  | RawDocument
  | { readonly _bsontype: string }
  | { readonly [Symbol.toStringTag]: `Temporal.${string}` };

export type DataKey<T> = {
  [Key in keyof T & string]-?: 0 extends 1 & T[Key]
    ? Key
    : NonNullable<T[Key]> extends Function
      ? never
      : Key;
}[keyof T & string];

export type ElementOf<Value> = unknown extends Value
  ? unknown
  : Value extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : never;

/** Below the fourth name any path is accepted, so that recursive classes compile quickly. */
type Depth = [1, 1, 1, 1];

/**
 * Each dotted path of `T` with the type of its value, as a union of pairs. `Index` spells a place in an
 * array, with its dot; the empty string is the path that goes through every element.
 */
type PathEntry<T, Index extends string> =
  | Below<T, '', Index, Depth>
  | ['_id' extends keyof T ? never : '_id', unknown]
  | [`$stored.${string}`, unknown];

type Below<Value, Prefix extends string, Index extends string, Left> = unknown extends Value
  ? [`${Prefix}${string}`, unknown]
  : Value extends Leaf | null | undefined
    ? never
    : Left extends [1, ...infer Rest]
      ? Value extends ReadonlyMap<string, infer Item>
        ? InDictionary<Item, Prefix>
        : Value extends readonly (infer Item)[] | ReadonlySet<infer Item>
          ? InArray<Item, Prefix, Index, Item extends readonly unknown[] ? Rest : Left>
          : string extends keyof Value
            ? InDictionary<Value[keyof Value], Prefix>
            : {
                [Key in DataKey<Value>]:
                  [`${Prefix}${Key}`, Value[Key]] | Below<Value[Key], `${Prefix}${Key}.`, Index, Rest>;
              }[DataKey<Value>]
      : [`${Prefix}${string}`, unknown];

type InArray<Item, Prefix extends string, Index extends string, Left> =
  | (Index extends `${infer Place}.` ? [`${Prefix}${Place}`, Item] : never)
  | Below<Item, `${Prefix}${Index}`, Index, Left>;

/** A key that is data cannot be told from a longer path, so only values without paths of their own are checked. */
type InDictionary<Item, Prefix extends string> = [
  `${Prefix}${string}`,
  [NonNullable<Item>] extends [Leaf] ? Item : unknown,
];

/** The paths of a filter, a sort or an index. */
export type ReadEntry<T> = PathEntry<T, '' | `${bigint}.`>;

/** The paths of an update, positional ones included. */
export type WriteEntry<T> = PathEntry<T, `${bigint}.` | '$.' | `$[${string}].`>;

/** The paths that go through arrays without naming a place. */
export type FieldPath<T> = PathEntry<T, ''>[0];
