import type { Class } from '../values/class.js';
import type { Codec, Planner } from './codec.js';

/** A type as it was declared: its kind, the types that it holds, and the kind's own settings. */
export interface TypeNode {
  readonly kind: string;
  readonly of?: TypeSpec;
  readonly members?: readonly TypeSpec[];
  readonly [setting: string]: unknown;
}

/** Makes a kind's codec under one plan, from those of the types that it holds. */
export type Build = (planner: Planner, ...parts: Codec[]) => Codec;

/** A member of `t`: the declared type of values that are `T` in code. */
export class FieldType<T = unknown> {
  declare protected readonly value: T;
  /** @internal */
  readonly node: TypeNode;
  /** @internal */
  readonly build: Build | undefined;

  /** @internal */
  constructor(node: TypeNode, build?: Build) {
    this.node = Object.freeze(node);
    this.build = build;
    Object.freeze(this);
  }
}

/** A member of `t` that stands for a class, whose codec is looked up as that of any class is. */
export function classType<T>(type: Class<T>): FieldType<T> {
  return new FieldType({ kind: 'class', class: type });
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
