import type { DatetimeMS } from '../values/datetime.js';

// The compile-time check of a property against its declared type. It has no part at run time.

/** `Declared` as a property may spell it: containers can be read-only, and a record's values optional. */
type Loosened<Declared> = Declared extends readonly unknown[]
  ? { readonly [Index in keyof Declared]: Loosened<Declared[Index]> }
  : Declared extends Map<infer Key, infer Value>
    ? ReadonlyMap<Key, Loosened<Value>>
    : Declared extends Set<infer Value>
      ? ReadonlySet<Loosened<Value>>
      : string extends keyof Declared
        ? { readonly [key: string]: Loosened<Declared[string & keyof Declared]> | undefined }
        : Declared;

/**
 * The members of a declared union, at any depth, that the property has no place for. The options choose
 * among the forms of `t.datetime`, so a property need not hold them all; nor all that `t.any` can be.
 */
type Unheld<Property, Declared> = [Date | DatetimeMS] extends [Declared]
  ? never
  : 0 extends 1 & Property
    ? never
    : Declared extends unknown
      ? UnheldIn<Extract<Property, Loosened<Declared>>, Declared>
      : never;

type Collection = ReadonlySet<unknown> | ReadonlyMap<unknown, unknown>;
type HeldBy<C> =
  C extends ReadonlyMap<unknown, infer Value> ? Value : C extends ReadonlySet<infer Value> ? Value : never;

type UnheldIn<Place, Declared> = [Place] extends [never]
  ? Declared
  : Declared extends readonly (infer Element)[]
    ? Unheld<Place[number & keyof Place], Element>
    : Declared extends Collection
      ? Unheld<HeldBy<Place>, HeldBy<Declared>>
      : string extends keyof Declared
        ? Unheld<Place[keyof Place], Declared[string & keyof Declared]>
        : never;

type Agrees<Property, Declared> = [Property] extends [Loosened<Declared>]
  ? [Unheld<Property, Declared>] extends [never]
    ? true
    : false
  : false;

/** Nothing is assignable to this, and the compiler prints both types when it says so. */
export interface PropertyDisagreesWithDeclaredType<Property, Declared> {
  readonly property: Property;
  readonly declared: Declared;
}

/** `unknown`, which changes nothing in an intersection, if the types agree. Any field may be optional or null. */
export type Checked<Property, Declared> = unknown extends Declared
  ? unknown
  : 0 extends 1 & Property
    ? unknown
    : Agrees<NonNullable<Property>, NonNullable<Declared>> extends true
      ? unknown
      : PropertyDisagreesWithDeclaredType<Property, Declared>;

/** As `Checked`, by name. A private property is not among the keys, and so is accepted. */
export type CheckedKey<Instance, Key, Declared> = Key extends keyof Instance
  ? Checked<Instance[Key], Declared>
  : unknown;
