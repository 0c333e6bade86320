import type { CallExpression, NewExpression } from 'acorn';
import { documentOf } from '../../values/document.js';
import { type Node, isConstant, literal } from '../node.js';
import { checkParameter } from '../parameter.js';
import type { Constructor } from './constructors/arguments.js';
import type { Source } from './source.js';

export type Call = CallExpression | NewExpression;

/** What is called, as it is spelled but without white space. */
export function calleeOf(source: Source, { callee }: Call): string {
  return source.spelling(callee).replaceAll(/\s/g, '');
}

/** The value that `constructor` makes, at once unless it has to wait for the bind. */
export function callOf(constructor: Omit<Constructor, 'arity'>, parts: readonly Node[]): Node {
  const make = (parameters: readonly unknown[]): unknown =>
    constructor.make(...parts.map((part) => evaluate(part, parameters)));
  const waits = parts.length === 0 ? constructor.isFreshWhenEmpty : !parts.every(isConstant);
  return waits ? { kind: 'call', evaluate: make } : literal(make([]));
}

/** An argument of a constructor, where nothing needs a guard. */
export function evaluate(node: Node, parameters: readonly unknown[]): unknown {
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
