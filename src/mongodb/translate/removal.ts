import { requiredFault } from '../../codecs/nullable.js';
import type { Names } from './places.js';
import { type Scope, type Target, invalidQuery } from './scope.js';

/** Refuses to take away a value without which the document could not be read. */
export function checkRemovable(root: Scope, { fields, segments, scope }: Target): void {
  if (fields.length > 0 && fields.every((field) => field.required)) throw requiredFault('to be removed');
  if (fields.length > 0 || segments.length < 2 || scope.codecs.some((codec) => codec.accepts(null))) return;
  const parent = root.resolve(segments.slice(0, -1).join('.'), 'stored').scope;
  if (parent.items.codecs.length > 0)
    throw invalidQuery('removing an item leaves null in its place, which the array cannot hold; use $pull');
}

/** The stored paths that a property would still be read from once its own key is gone. */
export function aliasPaths(root: Scope, { fields, segments }: Target, names: Names): string[] {
  if (names === 'stored') return [];
  const aliases = new Set(fields.flatMap(({ schema }) => schema?.aliases ?? []));
  const paths = [...aliases].map((alias) => [...segments.slice(0, -1), alias].join('.'));
  // In another class of a hierarchy, the same key may be another field's.
  return paths.filter((path) => root.resolve(path, 'stored').fields.every((field) => fields.includes(field)));
}
