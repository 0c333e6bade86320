// A bound query is made of plain objects and arrays, so that the bare driver takes it. Marks on them
// tell a mapped collection that its keys are stored names, and which of its values were bound.

/** The keys or indexes of a container under which a bound value stands. */
export type BoundSteps = ReadonlySet<string | number>;

/** What a constructor returns becomes `this` for its subclass, and so can be given a private field. */
class Adopter {
  constructor(target: object) {
    return target;
  }
}

/** A private field costs a fraction of a `WeakMap` entry, and nothing can see, copy or forge it. */
class Marked extends Adopter {
  readonly #bound: BoundSteps;

  constructor(target: object, bound: BoundSteps) {
    super(target);
    this.#bound = bound;
  }

  static boundIn(value: object): BoundSteps | undefined {
    return #bound in value ? value.#bound : undefined;
  }
}

export function mark<Container extends object>(container: Container, bound: BoundSteps): Container {
  return new Marked(container, bound) as object as Container;
}

/** Undefined unless `value` is a container of a bound query. */
export function boundIn(value: unknown): BoundSteps | undefined {
  return typeof value === 'object' && value !== null ? Marked.boundIn(value) : undefined;
}
