import type { Collection } from 'mongodb';
import { storedAs } from '../../engine/trees.js';
import { RawDocument } from '../../api/raw-document.js';
import { isBytes } from '../../values/recognise.js';
import { KEEPING_SUBTYPES } from '../driver/bson-options.js';
import { explains } from '../driver/raw.js';
import { type Mapping, sentFilter, sentOptions, translating } from '../mapping.js';
import type { Options } from '../translate/options.js';

/**
 * Only documents can be had as bytes, and under these settings the driver changes the rest least.
 * Without `promoteValues` it would wrap an error's code too, and so fail to retry.
 */
const EXACT_VALUES = {
  ...KEEPING_SUBTYPES,
  fieldsAsRaw: { values: true },
  useBigInt64: false,
  promoteLongs: false,
  promoteValues: true,
  bsonRegExp: true,
};

/** The values at `path`, or the items of its arrays. */
export async function distinct(
  native: Collection,
  mapping: Mapping,
  path: string,
  filter: unknown,
  options: Options,
): Promise<unknown> {
  const { path: stored, scope } = translating('path', () => mapping.scope.resolve(path, 'property'));
  const [selector, sent] = [sentFilter(mapping, filter), sentOptions(mapping, options)];
  if (explains(options)) return native.distinct(stored, selector, sent);
  const values = await native.distinct(stored, selector, { ...sent, ...EXACT_VALUES });
  const unwound = scope.of([...scope.items.codecs, ...scope.codecs]);
  return values.map((value) => mapping.decodeValue(unwound, storedAs(mapping.plan, withRawDocuments(value))));
}

function withRawDocuments(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withRawDocuments);
  return isBytes(value) ? new RawDocument(value) : value;
}
