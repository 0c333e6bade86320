import type { Class } from '../values/class.js';
import type { VectorFormat } from '../values/vector.js';

export type ScalarKind =
  | 'string'
  | 'boolean'
  | 'number'
  | 'int32'
  | 'double'
  | 'int64'
  | 'int64Number'
  | 'objectIdString'
  | 'uuidString'
  | 'date'
  | 'datetimeMS'
  | 'datetime'
  | 'instant'
  | 'zonedDateTime'
  | 'plainDateTime'
  | 'plainDate'
  | 'any'
  | 'raw';

export type EnumValue = string | number;

type LeafType =
  | { readonly kind: ScalarKind }
  | { readonly kind: 'class'; readonly class: Class }
  | { readonly kind: 'binary'; readonly subtype: number }
  | { readonly kind: 'vector'; readonly format: VectorFormat }
  | { readonly kind: 'enum'; readonly values: readonly EnumValue[] };

interface WrappingType<Child> {
  readonly kind: 'array' | 'set' | 'map' | 'record' | 'nullable';
  readonly of: Child;
}

interface CombiningType<Child> {
  readonly kind: 'tuple' | 'union';
  readonly members: readonly Child[];
}

/** A type as it was declared. */
type TypeNode = LeafType | WrappingType<TypeSpec> | CombiningType<TypeSpec>;

/** A declared type with its shorthands and forward references resolved. */
export type ResolvedType = LeafType | WrappingType<ResolvedType> | CombiningType<ResolvedType>;

/** A member of `t`: the declared type of values that are `T` in code. */
export class FieldType<T = unknown> {
  declare protected readonly value: T;
  /** @internal */
  readonly node: TypeNode;

  /** @internal */
  constructor(node: TypeNode) {
    this.node = Object.freeze(node);
    Object.freeze(this);
  }
}

/** A way to declare a type: a member of `t`, a class, `[X]` for an array, or `() => X` for a forward reference. */
export type TypeSpec = FieldType | Class | readonly [TypeSpec] | (() => TypeSpec);

/** The type in code of the values that `Spec` declares. In `() => [X]` the compiler sees an array, not a tuple. */
export type ValueOf<Spec> = TypeSpec extends Spec ? unknown : ValueOfOne<Spec>;

// prettier-ignore
type ValueOfOne<Spec> =
  Spec extends FieldType<infer T> ? T
  : Spec extends readonly (infer Element)[] ? ValueOf<Element>[]
  : Spec extends StringConstructor ? string
  : Spec extends NumberConstructor ? number
  : Spec extends BooleanConstructor ? boolean
  : Spec extends BigIntConstructor ? bigint
  : Spec extends Uint8ArrayConstructor ? Uint8Array
  : Spec extends { allocUnsafe: unknown; isBuffer(value: unknown): value is infer NodeBuffer } ? NodeBuffer
  : Spec extends abstract new (...args: never[]) => infer Instance ? Instance
  : Spec extends () => infer Referent ? ValueOf<Referent>
  : Spec extends { readonly prototype: infer Instance } ? Instance
  : never;
