import { START, toParseError } from '../ejson/position.js';
import { describe } from '../values/describe.js';
import { Fault } from '../wire/fault.js';
import { toEncodeError } from '../wire/report.js';
import { type Binder, binderFor } from './binder.js';
import { PLACEHOLDER } from './node.js';
import { ROOT } from './positions.js';
import { parseShell } from './shell/parse.js';
import type { BoundQuery } from './types/unchecked.js';

function bindWith(binder: Binder, parameters: readonly unknown[]): BoundQuery {
  try {
    return binder(parameters) as BoundQuery;
  } catch (error) {
    throw toEncodeError(error, undefined, 'query');
  }
}

const bindersBySite = new WeakMap<TemplateStringsArray, Binder>();

/**
 * A filter, an update or a pipeline in the shell's syntax and in stored names. The text is parsed once
 * per call site and never evaluated, and an interpolated value stays a value.
 */
export function mql(strings: TemplateStringsArray, ...values: readonly unknown[]): BoundQuery {
  let binder = bindersBySite.get(strings);
  if (binder === undefined) bindersBySite.set(strings, (binder = parseTemplate(strings)));
  return bindWith(binder, values);
}

/** What stands in the text for an interpolation. It is told from a user's own by its position. */
const HOLE = '$_';

function parseTemplate(strings: TemplateStringsArray): Binder {
  if (!Array.isArray(strings?.raw))
    throw new TypeError('mql is a template tag; for text in a string, use compileQuery');
  const holes = new Map<number, number>();
  // Raw, so that a pasted `\d` means what it does in the shell.
  const text = strings.raw.reduce((before, part, index) => {
    holes.set(before.length, index - 1);
    return before + HOLE + part;
  });
  const unused = new Set(holes.keys());
  const root = parseShell(text, (spelling, start) => {
    if (PLACEHOLDER.test(spelling)) {
      const reason = `${spelling} is a placeholder for compileQuery; in mql write \${value}, or "\\${spelling}" for the string`;
      throw new Fault('SYNTAX', reason, { offset: start });
    }
    return spelling === HOLE && unused.delete(start) ? holes.get(start) : undefined;
  });
  for (const start of unused) {
    const reason =
      'an interpolation must stand for a whole value, not in a string, a pattern, a key or a comment';
    throw toParseError(new Fault('SYNTAX', reason), text, start, START);
  }
  return binderFor(root, ROOT);
}

/** A parsed query that waits for its parameters. */
export class CompiledQuery {
  readonly #names: string[] = [];
  readonly #binder: Binder;

  /** @internal */
  constructor(text: string) {
    const indexes = new Map<string, number>();
    const root = parseShell(text, (spelling) => {
      if (!PLACEHOLDER.test(spelling)) return undefined;
      if (!indexes.has(spelling)) indexes.set(spelling, this.#names.push(spelling) - 1);
      return indexes.get(spelling);
    });
    this.#binder = binderFor(root, ROOT);
  }

  /** The query with a value for each placeholder. A missing, surplus or `undefined` parameter is an error. */
  bind(parameters: Readonly<Record<`$${number}`, unknown>> = {}): BoundQuery {
    const names = this.#names;
    const values = names.map((name) => parameters[name as `$${number}`]);
    if (values.includes(undefined) || Object.keys(parameters).length !== names.length) {
      const missing = names.find((_, index) => values[index] === undefined);
      const surplus = Object.keys(parameters).find((name) => !names.includes(name));
      const reason = missing
        ? `the parameter ${missing} is missing or undefined`
        : `the text has no placeholder ${surplus}`;
      throw toEncodeError(new Fault('INVALID_QUERY', reason), undefined, 'query');
    }
    return bindWith(this.#binder, values);
  }
}

const MAX_CACHED_QUERIES = 500;
/** A longer text is parsed each time, which bounds what the cache can hold. */
const MAX_CACHED_LENGTH = 8 * 1024;

const recent = new Map<string, CompiledQuery>();

/** As `mql`, for text in a string with the placeholders `$1` or `"$1"`. Recent texts are parsed only once. */
export function compileQuery(text: string): CompiledQuery {
  if (typeof text !== 'string') throw new TypeError(`compileQuery needs a string, found ${describe(text)}`);
  const known = recent.get(text);
  if (known !== undefined) return known;
  const query = new CompiledQuery(text[0] === '\ufeff' ? text.slice(1) : text);
  if (text.length <= MAX_CACHED_LENGTH) recent.set(text, query);
  if (recent.size > MAX_CACHED_QUERIES) recent.delete(recent.keys().next().value!);
  return query;
}
