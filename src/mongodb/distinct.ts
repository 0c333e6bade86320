import { RawDocument } from '../raw/raw-document.js';
import { isBytes } from '../values/recognise.js';
import type { Mapping } from './mapping.js';
import { Scope } from './translate/scope.js';

/**
 * Only documents can be had as bytes, and under these settings the driver changes the rest least.
 * Without `promoteValues` it would wrap an error's code too, and so fail to retry.
 */
export const DISTINCT_OPTIONS = {
  raw: true,
  useBigInt64: true,
  promoteLongs: true,
  promoteValues: true,
  promoteBuffers: false,
  bsonRegExp: true,
};

/** Reads what `distinct` gave for the path of `scope`: its values, or the items of its arrays. */
export function decodeDistinct(mapping: Mapping, scope: Scope, values: readonly unknown[]): unknown[] {
  const unwound = new Scope(scope.trees, [...scope.items.codecs, ...scope.codecs]);
  return values.map((value) => mapping.decodeTree(unwound, withRawDocuments(value)));
}

function withRawDocuments(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withRawDocuments);
  return isBytes(value) ? new RawDocument(value) : value;
}
