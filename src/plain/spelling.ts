/** A value's spelling in JSON. */
export interface Spelling {
  readonly expected?: string;
  /** The kind of what `to` gives as a rule. */
  readonly json: 'string' | 'number' | 'boolean' | 'array';
  to(value: never): unknown;
  /** A value that the codec can write; undefined if `json` spells none. */
  from(json: unknown): unknown;
}

/** A spelling as a string. */
export function text(
  expected: string,
  parse: (text: string) => unknown,
  to: Spelling['to'] = String,
): Spelling {
  return {
    expected,
    json: 'string',
    to,
    from: (json) => (typeof json === 'string' ? parse(json) : undefined),
  };
}
