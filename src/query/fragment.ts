/** Syntax that is spliced into a query on purpose. */
export class Fragment {
  readonly #value: unknown;

  /** @internal */
  constructor(value: unknown) {
    this.#value = value;
  }

  /** @internal */
  get value(): unknown {
    return this.#value;
  }
}

/** Lets a parameter be operators, a pattern or a path, as if it stood in the text. Never give it what a user sent. */
export function fragment(value: unknown): Fragment {
  return new Fragment(value);
}
