import { tooLarge } from '../wire/limits.js';
import { isMap, isSet } from './recognise.js';

/** A walk that has met this many parts asks how many there are in all. */
export const PARTS_BEFORE_CHECK = 20_000;

/** An element's type byte, and the zero after its key. */
const MIN_PART_SIZE = 2;

/**
 * Refuses a value that could not fit `maxSize` once written out. A value that shares its parts can be small in
 * memory and astronomical as a tree, and this takes only as long as the former. A cycle is left to the limit on depth.
 */
export function checkExpansion(root: unknown, maxSize: number, maxDepth: number): void {
  const sizes = new Map<object, number>();
  const sizeOf = (value: unknown, depth: number): number => {
    if (typeof value === 'string') return value.length;
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value) || depth > maxDepth)
      return 0;
    let size = sizes.get(value);
    if (size !== undefined) return size;
    sizes.set(value, (size = 0));
    for (const part of partsOf(value)) {
      size += MIN_PART_SIZE + sizeOf(part, depth + 1);
      if (size > maxSize) throw tooLarge(maxSize);
    }
    sizes.set(value, size);
    return size;
  };
  sizeOf(root, 1);
}

function partsOf(value: object): Iterable<unknown> {
  return Array.isArray(value) || isMap(value) || isSet(value) ? value.values() : Object.values(value);
}
