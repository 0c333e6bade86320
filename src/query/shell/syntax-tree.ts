import {
  type AnyNode,
  type Identifier,
  type Options,
  Parser,
  parseExpressionAt,
  tokenizer,
  tokTypes,
} from 'acorn';
import { Fault } from '../../wire/fault.js';
import { tooDeep } from '../../wire/limits.js';
import { MAX_QUERY_DEPTH } from '../node.js';
import type { Source } from './source.js';

/** A syntax tree takes about a hundred times the memory of its text. */
const MAX_QUERY_LENGTH = 1024 * 1024;
/** As many as a query can have, for a value that may be longer because of its strings. */
const MAX_TOKENS = MAX_QUERY_LENGTH;
/** For a bad pattern, acorn's message quotes all of it. */
const MAX_PROBLEM_LENGTH = 200;

const SYNTAX = { ecmaVersion: 2025, preserveParens: true } as const;
const SURPLUS = 'expected nothing after the query';

/** The one JavaScript expression that the text holds, which only semicolons and comments may follow. */
export function syntaxTreeOf(source: Source): AnyNode {
  const { text } = source;
  if (text.length > MAX_QUERY_LENGTH)
    throw new Fault('MAX_SIZE', `the text is longer than ${MAX_QUERY_LENGTH} characters`);

  const root = readFrom(source, 0, () => parseExpressionAt(text, 0, SYNTAX));
  if (root.type === 'SequenceExpression') source.refuse(source.from(root.expressions[1].start), SURPLUS);

  const surplus = readFrom(source, root.end, () => startOfCode(text.slice(root.end)));
  if (surplus !== undefined) source.refuse(source.from(root.end + surplus), SURPLUS);
  return root;
}

/** The methods that acorn's plugins build on, which its types leave out. */
const Extensible = Parser as unknown as new (
  options: Options,
  text: string,
) => {
  nextToken(): void;
  parseMaybeAssign(): AnyNode;
};

class ValueParser extends Extensible {
  #tokens = 0;

  override nextToken(): void {
    if (++this.#tokens > MAX_TOKENS)
      throw new Fault('MAX_SIZE', `the value has more than ${MAX_TOKENS} tokens`);
    super.nextToken();
  }

  // A stored pattern is in the server's dialect, not JavaScript's.
  validateRegExpFlags(): void {}
  validateRegExpPattern(): void {}
}

/** The expression that the text begins with, up to a comma or whatever else ends it. */
export function firstValueOf(source: Source): AnyNode {
  return readFrom(source, 0, () => {
    const parser = new ValueParser(SYNTAX, source.text);
    parser.nextToken();
    return parser.parseMaybeAssign();
  });
}

/** The names in `root`, but for those after a dot. */
export function* variablesOf(root: AnyNode): Generator<Identifier> {
  const pending = [root];
  for (const node of pending) {
    if (node.type === 'Identifier') yield node;
    const parts =
      node.type === 'MemberExpression' && !node.computed ? [node.object] : Object.values(node).flat();
    for (const part of parts) if (typeof part?.type === 'string') pending.push(part);
  }
}

function startOfCode(text: string): number | undefined {
  for (const token of tokenizer(text, SYNTAX)) if (token.type !== tokTypes.semi) return token.start;
  return undefined;
}

/** Turns the errors of acorn, whose positions count from `start`, into faults. */
function readFrom<T>(source: Source, start: number, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (error instanceof Fault) throw error;
    if (!(error instanceof SyntaxError) || error.message.startsWith('Not enough stack space'))
      throw tooDeep(MAX_QUERY_DEPTH);
    const { pos = 0 } = error as { pos?: number };
    const problem = error.message.replace(/ \(\d+:\d+\)$/, '').slice(0, MAX_PROBLEM_LENGTH);
    return source.refuse(source.from(start + pos), problem[0].toLowerCase() + problem.slice(1));
  }
}
