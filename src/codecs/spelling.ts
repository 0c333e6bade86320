/** A value's spelling in JSON. */
export interface Spelling {
  readonly expected?: string;
  /** The kind of what `to` gives as a rule. */
  readonly json: 'string' | 'number' | 'boolean' | 'array';
  /** Its text stands for itself, and not for a value of another type. */
  readonly isOwnText?: boolean;
  /** For a kind with few values: whether `json` spells one. */
  takes?(json: unknown): boolean;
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

/** The spelling of a value that JSON has too. */
export function asItIs(json: Spelling['json']): Spelling {
  return { json, to: (value) => value, from: (value) => (typeof value === json ? value : undefined) };
}
