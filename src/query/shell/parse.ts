import {
  type AnyNode,
  type CallExpression,
  type NewExpression,
  type ObjectExpression,
  parseExpressionAt,
  tokenizer,
  tokTypes,
} from 'acorn';
import { Numeral, parseDouble, parseInteger } from '../../ejson/numerals.js';
import { START, toParseError } from '../../ejson/position.js';
import { type Json, isWrapperKey } from '../../ejson/wrappers.js';
import { quote } from '../../errors.js';
import { encodeDocument } from '../../engine/encode.js';
import { planFor } from '../../engine/plans.js';
import { documentOf } from '../../values/document.js';
import { INT64 } from '../../values/numbers.js';
import { Fault, asFault } from '../../wire/fault.js';
import { tooDeep } from '../../wire/limits.js';
import { checkParameter } from '../parameter.js';
import { MAX_QUERY_DEPTH, type Node } from '../node.js';
import { CONSTRUCTORS, valueOfWrapper } from './constructors.js';

/** A syntax tree takes about a hundred times the memory of its text. */
const MAX_QUERY_LENGTH = 1024 * 1024;

const SYNTAX = { ecmaVersion: 2025, preserveParens: true } as const;

/** Gives the index of the parameter for the name or string at `start`, if that is a placeholder. */
export type SlotFinder = (spelling: string, start: number) => number | undefined;

/** Nothing in the text is ever run: what is not a literal or a known constructor is a `ParseError`. */
export function parseShell(text: string, findSlot: SlotFinder): Node {
  try {
    const root = syntaxTreeOf(text);
    const node = new Walker(text, findSlot).walk(root, 0);
    if (node.kind !== 'document' && node.kind !== 'array')
      throw faultAt(root, text, 'expected a document or an array');
    return node;
  } catch (error) {
    const fault = asFault(error);
    throw toParseError(fault, text, fault.offset ?? 0, START);
  }
}

function syntaxTreeOf(text: string): AnyNode {
  if (text.length > MAX_QUERY_LENGTH)
    throw new Fault('MAX_SIZE', `the text is longer than ${MAX_QUERY_LENGTH} characters`);
  let end = 0;
  try {
    const root = parseExpressionAt(text, 0, SYNTAX);
    ({ end } = root);
    const surplus = [...tokenizer(text.slice(end), SYNTAX)].find((token) => token.type !== tokTypes.semi);
    if (surplus !== undefined)
      throw faultAt(
        { start: end + surplus.start, end: text.length },
        text,
        'expected nothing after the query',
      );
    return root;
  } catch (error) {
    if (error instanceof Fault) throw error;
    if (!(error instanceof SyntaxError) || /stack/.test(error.message)) throw tooDeep(MAX_QUERY_DEPTH);
    const start = end + ((error as { pos?: number }).pos ?? 0);
    const problem = error.message.replace(/ \(\d+:\d+\)$/, '').replace(/^./, (first) => first.toLowerCase());
    throw faultAt({ start, end: text.length }, text, problem);
  }
}

function faultAt({ start, end }: { start: number; end: number }, text: string, reason: string): Fault {
  const found =
    start >= text.length
      ? 'the end of the text'
      : quote(text.slice(start, Math.min(end, start + 100)).split(/[\r\n]/)[0]);
  return new Fault('SYNTAX', `${reason}, at ${found}`, { offset: start });
}

class Walker {
  readonly #text: string;
  readonly #findSlot: SlotFinder;

  constructor(text: string, findSlot: SlotFinder) {
    this.#text = text;
    this.#findSlot = findSlot;
  }

  walk(node: AnyNode, depth: number): Node {
    if (depth > MAX_QUERY_DEPTH)
      return this.#at(node, () => {
        throw tooDeep(MAX_QUERY_DEPTH);
      });
    const numeral = this.#numeral(node);
    if (numeral !== undefined) return literal(this.#at(node, () => numberOf(numeral, isBigInt(node))));
    switch (node.type) {
      case 'ParenthesizedExpression':
        return this.walk(node.expression, depth + 1);
      case 'ObjectExpression':
        return this.#object(node, depth);
      case 'ArrayExpression':
        return { kind: 'array', items: this.#items(node).map((item) => this.walk(item, depth + 1)) };
      case 'CallExpression':
      case 'NewExpression':
        return this.#call(node, depth);
      case 'Identifier':
        if (node.name === 'MinKey' || node.name === 'MaxKey')
          return literal(CONSTRUCTORS.get(node.name)!.make());
        return (
          this.#slot(node, node.name) ??
          this.#refuse(node, 'expected a value, but variables are not evaluated')
        );
      case 'Literal':
        if (node.regex !== undefined) {
          const { pattern, flags } = node.regex;
          return literal(this.#at(node, () => CONSTRUCTORS.get('RegExp')!.make(pattern, flags)));
        }
        if (typeof node.value !== 'string') return literal(node.value);
        // By its spelling, so that "\$1" is a plain string.
        return this.#slot(node, this.#source(node).slice(1, -1)) ?? literal(this.#string(node));
      case 'TemplateLiteral':
        return literal(this.#string(node));
      default:
        return this.#refuse(node, 'expected a value, but code is not evaluated');
    }
  }

  #slot(node: AnyNode, spelling: string): Node | undefined {
    const index = this.#findSlot(spelling, node.start);
    return index === undefined ? undefined : { kind: 'slot', index };
  }

  #string(node: AnyNode): string {
    const isPlainTemplate = node.type === 'TemplateLiteral' && node.expressions.length === 0;
    const value = isPlainTemplate
      ? node.quasis[0].value.cooked
      : node.type === 'Literal'
        ? node.value
        : undefined;
    if (typeof value !== 'string') return this.#refuse(node, 'expected a plain string');
    return value.isWellFormed() ? value : this.#refuse(node, 'the string holds a lone surrogate');
  }

  /** In decimal digits, with its sign. */
  #numeral(node: AnyNode): Numeral | undefined {
    const isSigned = node.type === 'UnaryExpression' && (node.operator === '-' || node.operator === '+');
    const number = isSigned ? node.argument : node;
    const sign = isSigned && node.operator === '-' ? '-' : '';
    if (number.type === 'Identifier' && number.name === 'NaN') return new Numeral('NaN');
    if (number.type === 'Identifier' && number.name === 'Infinity') return new Numeral(`${sign}Infinity`);
    if (number.type !== 'Literal' || (typeof number.value !== 'number' && number.bigint === undefined))
      return undefined;
    const digits = this.#source(number).replaceAll('_', '').replace(/n$/, '');
    if (/^0\d/.test(digits))
      return this.#refuse(node, 'a number cannot begin with 0, which a shell may read as octal');
    return new Numeral(sign + (/^0[box]/i.test(digits) && digits.length < 100 ? BigInt(digits) : digits));
  }

  #items(node: AnyNode): AnyNode[] {
    if (node.type !== 'ArrayExpression') return this.#refuse(node, 'expected an array');
    return node.elements.map((item) => item ?? this.#refuse(node, 'the array has a hole'));
  }

  #object(node: ObjectExpression, depth: number): Node {
    const entries = this.#entries(node);
    // A key in brackets is never Extended JSON, which gives a way to write any key.
    const isWrapper = node.properties.some(
      (property, index) => !(property as { computed?: boolean }).computed && isWrapperKey(entries[index][0]),
    );
    if (isWrapper && depth > 0)
      return literal(this.#at(node, () => valueOfWrapper(this.#wrapper(node, depth))));
    return this.#document(node, entries, depth);
  }

  #document(node: AnyNode, entries: readonly [string, AnyNode][], depth: number): Node {
    const keys = new Set<string>();
    for (const [key] of entries) {
      if (keys.has(key) || key.includes('\0'))
        this.#refuse(node, `the key ${quote(key)} occurs twice, or holds a NUL`);
      keys.add(key);
    }
    return { kind: 'document', entries: entries.map(([key, value]) => [key, this.walk(value, depth + 1)]) };
  }

  #entries(node: ObjectExpression): [string, AnyNode][] {
    return node.properties.map((property) => {
      if (property.type !== 'Property' || property.kind !== 'init' || property.method || property.shorthand) {
        return this.#refuse(property, 'expected a key, a colon and a value');
      }
      const { key, computed, value } = property;
      const isBare =
        !computed && (key.type === 'Identifier' || (key.type === 'Literal' && typeof key.value === 'number'));
      if (
        this.#findSlot(
          isBare || key.type === 'Identifier' ? this.#source(key) : this.#source(key).slice(1, -1),
          key.start,
        ) !== undefined
      ) {
        this.#refuse(key, 'a placeholder stands for a value, and cannot be a key');
      }
      return [isBare ? String(key.type === 'Identifier' ? key.name : key.value) : this.#string(key), value];
    });
  }

  #wrapper(node: ObjectExpression, depth: number): Map<string, Json> {
    const toJson = (key: string, value: AnyNode): Json => {
      if (value.type === 'ObjectExpression' && key !== '$scope' && depth < MAX_QUERY_DEPTH)
        return this.#wrapper(value, depth + 1);
      const part = this.#numeral(value) ?? this.#constant(value, depth + 1);
      const isScope = value.type === 'ObjectExpression';
      return isScope ? encodeDocument(planFor(undefined), planFor(undefined).untyped, part) : (part as Json);
    };
    const entries = this.#entries(node);
    const wrapper = new Map(entries.map(([key, value]) => [key, toJson(key, value)]));
    return wrapper.size === entries.length ? wrapper : this.#refuse(node, 'a key occurs twice');
  }

  #constant(node: AnyNode, depth: number): unknown {
    const parsed = this.walk(node, depth);
    if (waits(parsed))
      this.#refuse(
        node,
        'a placeholder cannot stand in Extended JSON; use a constructor, as in ObjectId($1)',
      );
    return evaluate(parsed, []);
  }

  #call(node: CallExpression | NewExpression, depth: number): Node {
    const name = this.#source(node.callee).replaceAll(/\s/g, '');
    if (name === 'Map' && node.arguments.length === 1) {
      const pairs = this.#items(node.arguments[0]).map((pair) => this.#items(pair));
      if (pairs.some((pair) => pair.length !== 2)) this.#refuse(node, 'expected pairs of a key and a value');
      return this.#document(
        node,
        pairs.map(([key, value]) => [this.#string(key), value]),
        depth,
      );
    }
    const constructor =
      CONSTRUCTORS.get(name) ??
      this.#refuse(node, 'expected a value, but only constructors of BSON values can be called');
    const [least, most] = constructor.arity;
    if (node.arguments.length < least || node.arguments.length > most) {
      this.#refuse(node, `${name} takes ${least === most ? least : `${least} to ${most}`} arguments`);
    }
    const parts = node.arguments.map((argument) => {
      // A reference's id is a value like any other.
      const numeral = name === 'DBRef' ? undefined : this.#numeral(argument);
      return numeral === undefined ? this.walk(argument, depth + 1) : literal(numeral);
    });
    const make = (parameters: readonly unknown[]): unknown =>
      constructor.make(...parts.map((part) => evaluate(part, parameters)));
    // Without arguments, a date is now and an id is new, each time.
    const isFresh = parts.length === 0 && /Date|ObjectId|UUID/i.test(name);
    return isFresh || parts.some(waits)
      ? { kind: 'call', evaluate: make }
      : literal(this.#at(node, () => make([])));
  }

  #source({ start, end }: AnyNode): string {
    return this.#text.slice(start, end);
  }

  #refuse(node: AnyNode, reason: string): never {
    throw faultAt(node, this.#text, reason);
  }

  /** Places at `node` whatever `make` finds wrong. */
  #at<T>(node: AnyNode, make: () => T): T {
    try {
      return make();
    } catch (error) {
      const { code, reason, offset } =
        error instanceof Fault ? error : new Fault('INVALID_VALUE', (error as Error).message);
      if (code === 'SYNTAX' && offset !== undefined) throw error;
      throw new Fault(code, faultAt(node, this.#text, reason).reason, { offset: node.start });
    }
  }
}

function literal(value: unknown): Node {
  return { kind: 'literal', value };
}

function isBigInt(node: AnyNode): boolean {
  return node.type === 'UnaryExpression'
    ? isBigInt(node.argument)
    : node.type === 'Literal' && node.bigint !== undefined;
}

/** As in mongosh a number is an int32 or a double, but `1.0` stays a double and a long integer keeps its digits. */
function numberOf({ text }: Numeral, isLong: boolean): unknown {
  if (!/^-?\d+$/.test(text)) return valueOfWrapper(new Map([['$numberDouble', text]]));
  const nearest = parseDouble(text);
  return isLong || !Number.isSafeInteger(nearest) ? parseInteger(text, INT64) : nearest;
}

function waits(node: Node): boolean {
  if (node.kind === 'array') return node.items.some(waits);
  return node.kind === 'document' ? node.entries.some(([, child]) => waits(child)) : node.kind !== 'literal';
}

/** An argument of a constructor, where nothing needs a guard. */
function evaluate(node: Node, parameters: readonly unknown[]): unknown {
  switch (node.kind) {
    case 'literal':
      return node.value;
    case 'slot':
      checkParameter(parameters[node.index]);
      return parameters[node.index];
    case 'call':
      return node.evaluate(parameters);
    case 'array':
      return node.items.map((item) => evaluate(item, parameters));
    case 'document':
      return documentOf(node.entries.map(([key, child]) => [key, evaluate(child, parameters)]));
  }
}
