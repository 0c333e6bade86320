import { boundIn } from '../../query/marks.js';
import { describe } from '../../values/describe.js';
import { type Entries, entriesOf, hasOperators, isDocument } from '../../values/document.js';
import { verbatim } from './constants.js';
import { Operand, distinctly, invalidQuery } from './operand.js';
import type { Scope } from './scope.js';

/** What the driver takes for the second half of `[path, direction]`, and not for another path. */
const DIRECTIONS = {
  sort: /^(?:asc|desc|ascending|descending|-?1)$/i,
  index: /^(?:-?1|2d|2dsphere|text|hashed|geoHaystack)$/,
};

type KeysOf = keyof typeof DIRECTIONS;

/** A sort or an index's keys, in any of the driver's spellings, as stored paths in order. */
export function orderedKeys(scope: Scope, spec: unknown, use: KeysOf): Map<string, unknown> {
  const names = boundIn(spec) === undefined ? 'property' : 'stored';
  const storedPath = (path: string, direction: unknown): string => {
    if (isFree(path, direction)) return path;
    const wildcard = path.endsWith('.$**') ? '.$**' : '';
    return scope.resolve(path.slice(0, path.length - wildcard.length), names).path + wildcard;
  };
  const keys = new Map<string, unknown>();
  for (const [path, direction] of pairsOf(spec, use)) {
    // A direction goes as it is, but the driver would print or write one of any size.
    if (isContainer(direction)) verbatim(scope, Operand.of(scope, direction));
    keys.set(storedPath(path, direction), direction);
  }
  return keys;
}

/** The same inside a query: a document of paths and directions, or one direction for whole values. */
export function sortKeys(scope: Scope, operand: Operand): unknown {
  if (!operand.isDocument || scope.isEmpty) return verbatim(scope, operand);
  return distinctly(
    operand
      .fields()
      .map(([path, part]) => [
        isFree(path, part.value) ? path : scope.resolveAmong(operand, path, part.names).path,
        verbatim(scope, part),
      ]),
  );
}

/** `$meta` may stand under a key that is no field. */
function isFree(path: string, direction: unknown): boolean {
  return path === '$natural' || path === '$**' || hasOperators(direction);
}

function isContainer(value: unknown): boolean {
  return Array.isArray(value) || isDocument(value);
}

function pairsOf(spec: unknown, use: KeysOf): Entries {
  if (typeof spec === 'string') return [[spec, 1]];
  if (isDocument(spec)) return entriesOf(spec);
  if (!Array.isArray(spec))
    throw invalidQuery(`expected paths with their directions, found ${describe(spec)}`);
  const [path, direction] = spec;
  const isPair =
    spec.length === 2 &&
    typeof path === 'string' &&
    (hasOperators(direction) || (!isContainer(direction) && DIRECTIONS[use].test(String(direction))));
  // `flatMap` would pass over the holes of a sparse array, however many.
  return isPair ? [[path, direction]] : Array.from(spec, (item) => pairsOf(item, use)).flat();
}
