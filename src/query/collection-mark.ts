import { isClass } from '../values/class.js';

const marked = new WeakSet<object>();

/** Makes a mapped collection known to queries, which stand below it. */
export function markCollection(collection: object): void {
  marked.add(collection);
}

/** Whether `value` is a class or a mapped collection. No request can hold either. */
export function isCollection(value: unknown): boolean {
  return isClass(value) || marked.has(value as object);
}
