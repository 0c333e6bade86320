import type { Condition, ElementMatch, Encrypted } from './filter.js';
import type { DataKey, ElementOf, WriteEntry } from './paths.js';

type List = readonly unknown[] | ReadonlySet<unknown>;

/** The entries whose values may be of `Kind`. */
type Holding<Entry extends [string, unknown], Kind> = Entry extends unknown
  ? unknown extends Entry[1]
    ? Entry
    : [Extract<Entry[1], Kind>] extends [never]
      ? never
      : Entry
  : never;

/** Numbers, and the objects that a codec may store as one. */
type Countable<Entry extends [string, unknown]> = Entry extends unknown
  ? NonNullable<Entry[1]> extends string | boolean | Date | List
    ? never
    : Entry
  : never;

type Values<Entries extends [string, unknown]> = { [Entry in Entries as Entry[0]]?: Entry[1] | Encrypted };
type Each<Entries extends [string, unknown], Operand> = { [Entry in Entries as Entry[0]]?: Operand };
type Lists<T> = Holding<WriteEntry<T>, List>;
type Amounts<T> = { [Entry in Countable<WriteEntry<T>> as Entry[0]]?: NonNullable<Entry[1]> | number };

interface PushModifiers<Item> {
  $each: readonly Item[];
  $slice?: number;
  $position?: number;
  $sort?: 1 | -1 | { [Path in DataKey<Item> | `${DataKey<Item>}.${string}`]?: 1 | -1 };
}

/** Changes to documents of `T`, by property names and in domain values. */
export interface Update<T> {
  /** Stores values. One that is `undefined` is left out. */
  $set?: Values<WriteEntry<T>>;
  /** As `$set`, where an upsert inserts. */
  $setOnInsert?: Values<WriteEntry<T>>;
  /** Stores a value that is less than the stored one. */
  $min?: Values<WriteEntry<T>>;
  /** Stores a value that is greater than the stored one. */
  $max?: Values<WriteEntry<T>>;
  /** Removes properties, and their aliases too. A required one is refused. */
  $unset?: Each<WriteEntry<T>, '' | true | 1>;
  /** Moves a value as it is stored, without converting it. */
  $rename?: Each<WriteEntry<T>, WriteEntry<T>[0]>;
  /** Adds an amount, which is sent in the field's stored type. */
  $inc?: Amounts<T>;
  /** Multiplies by an amount, which is sent in the field's stored type. */
  $mul?: Amounts<T>;
  /** Combines a stored integer with another, bit by bit. */
  $bit?: Each<Countable<WriteEntry<T>>, { [Operation in 'and' | 'or' | 'xor']?: number | bigint }>;
  /** Stores the server's time, in a field that is stored as that type. */
  $currentDate?: Each<Holding<WriteEntry<T>, object>, true | { $type: 'date' | 'timestamp' }>;
  /** Appends items. A `t.set` needs `$addToSet` instead. */
  $push?: { [Entry in Lists<T> as Entry[0]]?: ElementOf<Entry[1]> | PushModifiers<ElementOf<Entry[1]>> };
  /** Appends the items that the array does not hold yet. */
  $addToSet?: {
    [Entry in Lists<T> as Entry[0]]?: ElementOf<Entry[1]> | { $each: readonly ElementOf<Entry[1]>[] };
  };
  /** Removes the items that match a condition. */
  $pull?: {
    [Entry in Lists<T> as Entry[0]]?: Condition<ElementOf<Entry[1]>> | ElementMatch<ElementOf<Entry[1]>>;
  };
  /** Removes the items that equal any of these. */
  $pullAll?: { [Entry in Lists<T> as Entry[0]]?: readonly ElementOf<Entry[1]>[] };
  /** Removes the last item for 1, and the first for -1. */
  $pop?: Each<Lists<T>, 1 | -1>;
}
