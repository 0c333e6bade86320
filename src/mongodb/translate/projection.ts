import { everyItem } from '../../values/array.js';
import { type Document, type Entries, hasOperators, isDocument } from '../../values/document.js';
import { numericOf } from '../../values/numbers.js';
import { assigned } from './expression.js';
import { elementMatch, itemsOf } from './filter.js';
import { verbatim } from './operands.js';
import { STORED, type Operand, type Scope, at, distinctly } from './scope.js';

/** What a projection asks for below one stored key. */
export interface Selection {
  readonly children: Map<string, Selection>;
  /** The value is not the field's own: it is computed, or its key is not mapped. */
  isUntyped: boolean;
}

interface Translated {
  readonly projection: Document;
  readonly selection: Selection;
}

export function projection(scope: Scope, operand: Operand): Translated {
  const entries: Entries = [];
  const selection: Selection = { children: new Map(), isUntyped: false };
  const add = (segments: readonly string[], value: unknown, isUntyped: boolean): void => {
    entries.push([segments.join('.'), value]);
    select(selection, segments.at(-1) === '$' ? segments.slice(0, -1) : segments).isUntyped = isUntyped;
  };

  for (const [path, part] of flattened(scope, operand, '')) {
    const [operator, inner] =
      hasOperators(part.value) && !part.isBound ? scope.entries(part, 'an expression')[0] : [];
    const isSlice = operator === '$slice' && areNumbers(inner!.value);
    const isFlag = !part.isBound && (typeof part.value === 'boolean' || numericOf(part.value) !== undefined);
    if (!isFlag && !isSlice && operator !== '$elemMatch') {
      const target = scope.find(path, part.names);
      const computed = assigned(scope, part, undefined);
      const isTakenForFlag = typeof computed === 'boolean' || numericOf(computed) !== undefined;
      add(target?.segments ?? path.split('.'), isTakenForFlag ? { $literal: computed } : computed, true);
      continue;
    }
    // The positional operator ends the path, wherever in that the array stands.
    const position = path.endsWith('.$') ? ['$'] : [];
    const target = scope.resolve(position.length > 0 ? path.slice(0, -2) : path, part.names);
    const value = at(target, () =>
      operator === '$elemMatch'
        ? { $elemMatch: elementMatch(itemsOf(target.scope, operator), inner!) }
        : verbatim(scope, part),
    );
    const isUnmapped =
      target.fields.length === 0 && (path.includes(STORED) || target.scope.codecs[0].shape.kind === 'any');
    add([...target.segments, ...position], value, isUnmapped);
    // An older document holds the value under an alias.
    const aliases =
      part.names === 'property' && position.length === 0
        ? new Set(target.fields.flatMap(({ schema }) => schema?.aliases ?? []))
        : [];
    for (const alias of aliases) add([...target.segments.slice(0, -1), alias], value, false);
  }
  return { projection: distinctly(entries), selection };
}

function areNumbers(bounds: unknown): boolean {
  return everyItem(Array.isArray(bounds) ? bounds : [bounds], (bound) => numericOf(bound) !== undefined);
}

/** `{ a: { b: 1 } }` means `{ 'a.b': 1 }`. */
export function flattened(scope: Scope, operand: Operand, prefix: string): [string, Operand][] {
  return scope.entries(operand, 'a document of fields').flatMap(([key, part]) => {
    const isNested =
      isDocument(part.value) &&
      !part.isBound &&
      !hasOperators(part.value) &&
      scope.entries(part, 'fields').length > 0;
    return isNested ? flattened(scope, part, `${prefix}${key}.`) : [[prefix + key, part]];
  });
}

function select(root: Selection, segments: readonly string[]): Selection {
  return segments.reduce(({ children }, segment) => {
    if (!children.has(segment)) children.set(segment, { children: new Map(), isUntyped: false });
    return children.get(segment)!;
  }, root);
}
