import type { JsonSchema } from './json-schema.js';

/** The JSON that is sent to `fromPlain`, or that comes from `toPlain`. */
export type Side = 'input' | 'output';

/** A value's spelling in JSON. */
export interface Spelling {
  readonly expected?: string;
  /** The kind of what `to` gives as a rule. */
  readonly json: 'string' | 'number' | 'boolean' | 'array';
  /** Its text stands for itself, and not for a value of another type. */
  readonly isOwnText?: boolean;
  /** For a kind with few values: whether `json` spells one. */
  takes?(json: unknown): boolean;
  /** Its JSON Schema, where that says more than `json` does, in keywords that OpenAPI 3.0 has too. */
  schema?(side: Side): JsonSchema;
  to(value: never): unknown;
  /** A value that the codec can write; undefined if `json` spells none. */
  from(json: unknown): unknown;
  /** For the usual spelling: the very value that its codec would read back, which so needs no check. */
  settled?(json: unknown): unknown;
}

/** A value's spelling as a key. */
export interface KeyText {
  /** Matches every text that `print` gives. */
  readonly pattern: string;
  print(value: never): string;
  /** Throws, or gives what the codec does not accept, if `text` spells no value. */
  parse(text: string): unknown;
  /** The value that a template literal has put into a path, where that is not its stored text. */
  inPath?(segment: string): unknown;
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

/** `spelling`, whose strings all match `pattern`. */
export function matching(pattern: string, spelling: Spelling): Spelling {
  return { ...spelling, schema: () => textSchema(pattern) };
}

export function textSchema(pattern: string): JsonSchema {
  return { type: 'string', pattern: `^(${pattern})$` };
}

/** Hex digits as the keys of a map, which are read in either case. */
export function hexKey(pattern: string): KeyText {
  const lower = (hex: string): string => hex.toLowerCase();
  return { pattern, print: lower, parse: lower };
}

/** The spelling of a value that JSON has too. */
export function asItIs(json: Spelling['json']): Spelling {
  return { json, to: (value) => value, from: (value) => (typeof value === json ? value : undefined) };
}
