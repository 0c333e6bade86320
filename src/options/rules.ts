import { describe, literal, oneOf } from '../values/describe.js';

/** What one option accepts. */
export interface Rule {
  readonly expected: string;
  test(value: unknown): boolean;
}

export type Rules<Options> = { readonly [Name in keyof Options]-?: Rule };

export const BOOLEAN: Rule = { expected: 'true or false', test: (value) => typeof value === 'boolean' };
export const STRING: Rule = { expected: 'a string', test: (value) => typeof value === 'string' };
export const FUNCTION: Rule = { expected: 'a function', test: (value) => typeof value === 'function' };

export function choice(...choices: readonly string[]): Rule {
  return { expected: oneOf(choices.map(literal)), test: (value) => choices.includes(value as string) };
}

export function integer(min: number, max: number): Rule {
  return {
    expected: `a whole number from ${min} to ${max}`,
    test: (value) => Number.isInteger(value) && (value as number) >= min && (value as number) <= max,
  };
}

export function either(first: Rule, second: Rule): Rule {
  return {
    expected: `${first.expected}, or ${second.expected}`,
    test: (value) => first.test(value) || second.test(value),
  };
}

/** Says what is wrong with `options`, if anything. An option that is `undefined` counts as not given. */
export function findProblem(options: unknown, rules: Readonly<Record<string, Rule>>): string | undefined {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    return `expected an object of options, found ${describe(options)}`;
  }
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, name)) return unknownOption(name, Object.keys(rules));
    if (value !== undefined && !rules[name].test(value)) {
      return `${name} must be ${rules[name].expected}, found ${describe(value)}`;
    }
  }
  return undefined;
}

function unknownOption(name: string, known: readonly string[]): string {
  const squashed = name.replaceAll('_', '').toLowerCase();
  const meant = known.find((candidate) => candidate.toLowerCase() === squashed);
  const mend = meant === undefined ? `the options are ${known.join(', ')}` : `did you mean ${meant}?`;
  return `there is no option ${literal(name)}; ${mend}`;
}

/** `options` without the entries that are `undefined`, so that spreading it overrides nothing by accident. */
export function given<Options extends object>(options: Options): Partial<Options> {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as Partial<Options>;
}
