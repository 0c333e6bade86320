import { DocumentMap, entriesOf, fitsObject, isDocument } from '../values/document.js';
import type { PlainObject } from '../values/recognise.js';
import { within } from '../wire/fault.js';
import { tooDeep } from '../wire/limits.js';
import { Fragment } from './fragment.js';
import { checkParameter } from './guards.js';
import { type BoundSteps, boundIn, mark } from './marks.js';
import { MAX_QUERY_DEPTH, type Node } from './node.js';
import type { Guard, Position } from './positions.js';

/** Makes the query, or a part of it, from its parameters. */
export type Binder = (parameters: readonly unknown[]) => unknown;

const NONE_BOUND: BoundSteps = new Set();
const GUARDED: Readonly<Record<Guard, BoundSteps>> = {
  $eq: new Set(['$eq']),
  $literal: new Set(['$literal']),
};

/** All that depends on the text alone is decided here, once. */
export function binderFor(node: Node, position: Position, depth = 0): Binder {
  switch (node.kind) {
    case 'literal':
      return () => node.value;
    case 'call':
      return node.evaluate;
    case 'slot':
      return (parameters) => place(parameters[node.index], position);
    default:
      return containerBinder(node, position, depth);
  }
}

function place(value: unknown, position: Position): unknown {
  if (typeof value === 'object' && isSyntax(value)) return splice(value, position);
  checkParameter(value);
  const guard = position.guard(value);
  return guard === undefined ? value : mark({ [guard]: value }, GUARDED[guard]);
}

function isSyntax(value: unknown): boolean {
  if (value instanceof Fragment || boundIn(value) !== undefined) return true;
  // Unlike `every`, this stops at the first hole of a sparse array.
  return Array.isArray(value) && value.length > 0 && value.findIndex((item) => !isSyntax(item)) < 0;
}

/** A query may mean something else where it is spliced in, so the values bound in it are guarded afresh. */
function splice(syntax: unknown, position: Position): unknown {
  const parameters: unknown[] = [];
  const toNode = (value: unknown, depth: number): Node => {
    if (value instanceof Fragment) return toNode(value.value, depth);
    if (depth > MAX_QUERY_DEPTH) throw tooDeep(MAX_QUERY_DEPTH);
    const child = (step: string | number, part: unknown): Node =>
      boundIn(value)?.has(step)
        ? { kind: 'slot', index: parameters.push(part) - 1 }
        : toNode(part, depth + 1);
    if (Array.isArray(value))
      return { kind: 'array', items: Array.from(value, (item, index) => child(index, item)) };
    if (isDocument(value))
      return { kind: 'document', entries: entriesOf(value).map(([key, part]) => [key, child(key, part)]) };
    checkParameter(value);
    return { kind: 'literal', value };
  };
  return binderFor(toNode(syntax, 0), position)(parameters);
}

type Container = Extract<Node, { kind: 'document' | 'array' }>;

function containerBinder(node: Container, position: Position, depth: number): Binder {
  const children: readonly (readonly [string | number, Node])[] =
    node.kind === 'array' ? [...node.items.entries()] : node.entries;
  const steps = children.map(([step]) => step);
  const binders = children.map(([step, child]) => {
    const binder = binderFor(child, position.at(step, node), depth + 1);
    if (!isConstant(child) || child.kind === 'literal') return binder;
    // What holds no parameter is built once, and frozen because every result shares it.
    const shared = Object.freeze(binder([]));
    return () => shared;
  });
  const slots = children.map(([, child]) => (child.kind === 'slot' ? child.index : -1));
  const slotted: BoundSteps = slots.some((slot) => slot >= 0)
    ? new Set(steps.filter((_, index) => slots[index] >= 0))
    : NONE_BOUND;
  const isArray = node.kind === 'array';
  // Further down, a container is known for a part of the query by the marks of those around it.
  const needsMark = depth <= 1 || slotted.size > 0;
  const isOrdered = node.kind === 'document' && !fitsObject(steps as string[]);

  return (parameters) => {
    const container = (isArray ? steps.slice() : isOrdered ? new DocumentMap() : {}) as PlainObject;
    let bound: Set<string | number> | undefined;
    let index = 0;
    try {
      for (; index < binders.length; index++) {
        const value = binders[index](parameters);
        // A parameter that was wrapped or spliced has marks of its own.
        if (slots[index] >= 0 && !Object.is(value, parameters[slots[index]]))
          (bound ??= new Set(slotted)).delete(steps[index]);
        if (isOrdered) (container as object as DocumentMap).set(steps[index] as string, value);
        else if (isArray) container[index] = value;
        else container[steps[index]] = value;
      }
    } catch (error) {
      throw within(error, container, steps[index]);
    }
    return needsMark ? mark(container, bound ?? slotted) : container;
  };
}

const constants = new WeakMap<Node, boolean>();

function isConstant(node: Node): boolean {
  if (node.kind !== 'array' && node.kind !== 'document') return node.kind === 'literal';
  if (!constants.has(node))
    constants.set(
      node,
      (node.kind === 'array' ? node.items : node.entries.map(([, child]) => child)).every(isConstant),
    );
  return constants.get(node)!;
}
