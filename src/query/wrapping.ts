import type { PlainObject } from '../values/recognise.js';
import { type BoundSteps, boundIn, mark } from './marks.js';

/** The operator that keeps a value a value. */
export type Guard = '$eq' | '$literal';

/** These very sets tell a guard from the same operator in the text. */
const GUARDED: Readonly<Record<Guard, BoundSteps>> = {
  $eq: new Set(['$eq']),
  $literal: new Set(['$literal']),
};

export function wrap(guard: Guard, value: unknown): object {
  return mark(guard === '$eq' ? { $eq: value } : { $literal: value }, GUARDED[guard]);
}

/** The bound value inside what `wrap` made, and undefined for anything else. */
export function unwrap(wrapper: unknown): unknown {
  const bound = boundIn(wrapper);
  if (bound === GUARDED.$eq) return (wrapper as PlainObject).$eq;
  return bound === GUARDED.$literal ? (wrapper as PlainObject).$literal : undefined;
}
