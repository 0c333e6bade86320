import type { Collection, IndexDescription, IndexDirection } from 'mongodb';
import { describe } from '../../values/describe.js';
import { isPlainObject } from '../../values/recognise.js';
import { type Mapping, sentOptions, translating } from '../mapping.js';
import { orderedKeys } from '../translate/keys.js';
import { type Options, options } from '../translate/options.js';
import { invalidQuery } from '../translate/operand.js';

export function createIndex(
  native: Collection,
  mapping: Mapping,
  keys: unknown,
  given: object | undefined,
  commandOptions: object | undefined,
): Promise<string> {
  const key = translating('index', () => keyOf(mapping, keys));
  // An older driver has no third parameter, and looks for the command's options among those of the index.
  if (!commandOptions || native.createIndex.length < 3)
    return native.createIndex(key, sentOptions(mapping, { ...commandOptions, ...given }));
  const indexOptions = translating('options', () => options(mapping.scope, { ...given }));
  return Reflect.apply(native.createIndex, native, [key, indexOptions, sentOptions(mapping, commandOptions)]);
}

export function createIndexes(
  native: Collection,
  mapping: Mapping,
  indexes: readonly unknown[],
  given: object | undefined,
  allowUnknownIndexOptions: boolean | undefined,
): Promise<string[]> {
  if (!Array.isArray(indexes))
    throw new TypeError(`Expected an array of indexes, found ${describe(indexes)}`);
  const stored = Array.from(indexes, (index, place) =>
    translating('index', () => described(mapping, index), place),
  );
  return Reflect.apply(native.createIndexes, native, [
    stored,
    sentOptions(mapping, given),
    allowUnknownIndexOptions,
  ]);
}

function described(mapping: Mapping, index: unknown): IndexDescription {
  if (!isPlainObject(index))
    throw invalidQuery(`expected an index such as { key }, found ${describe(index)}`);
  return { ...options(mapping.scope, index as Options), key: keyOf(mapping, index.key) };
}

function keyOf({ scope }: Mapping, keys: unknown): Map<string, IndexDirection> {
  return orderedKeys(scope, keys, 'index') as Map<string, IndexDirection>;
}
