import { inspect, isDeepStrictEqual } from 'node:util';
import { ObjectId } from 'bson';

/** Throws at the first difference in value or class, and says where it is. Key order is free. */
export function assertSame(actual: unknown, expected: unknown, path = '$'): void {
  if (isContainer(actual) && isContainer(expected) && actual.constructor === expected.constructor) {
    for (const key of new Set([...Object.keys(expected), ...Object.keys(actual)])) {
      assertSame(actual[key], expected[key], `${path}.${key}`);
    }
  } else if (!isSameValue(actual, expected)) {
    throw new Error(`${path} is ${show(actual)}, not ${show(expected)}`);
  }
}

function isContainer(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !(value instanceof Date) && !('_bsontype' in value);
}

function isSameValue(actual: unknown, expected: unknown): boolean {
  // An ObjectId's private fields differ between versions of `bson`; its own comparison always sees them.
  if (expected instanceof ObjectId) return actual instanceof ObjectId && expected.equals(actual);
  return isDeepStrictEqual(actual, expected);
}

function show(value: unknown): string {
  return inspect(value, { depth: isContainer(value) ? -1 : 0, maxStringLength: 60 });
}
