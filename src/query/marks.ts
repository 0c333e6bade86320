import { privateMark } from '../values/private-mark.js';

// A bound query is made of plain objects and arrays, so that the bare driver takes it. Marks on them
// tell a mapped collection that its keys are stored names, and which of its values were bound.

/** The keys or indexes of a container under which a bound value stands. */
export type BoundSteps = ReadonlySet<string | number>;

/** `boundIn` gives undefined unless a value is a container of a bound query. */
export const { put: mark, of: boundIn } = privateMark<BoundSteps>();

const TRANSLATED: BoundSteps = new Set();
const BYTEWISE: BoundSteps = new Set();

/**
 * Marks a part of a query that is as it is sent, so that a mapped collection passes it on untouched.
 * If it `isBytewise`, it holds only where strings are compared by their bytes.
 */
export function markTranslated<Container extends object>(
  container: Container,
  isBytewise = false,
): Container {
  return mark(container, isBytewise ? BYTEWISE : TRANSLATED);
}

export function isTranslated(value: unknown): boolean {
  const marks = boundIn(value);
  return marks === TRANSLATED || marks === BYTEWISE;
}

export function isBytewise(value: unknown): boolean {
  return boundIn(value) === BYTEWISE;
}
