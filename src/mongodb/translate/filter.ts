import { type Document, hasDollar, hasOperators, isDocument } from '../../values/document.js';
import { isPattern } from '../../query/guards.js';
import { expression } from './expression.js';
import { bound, compared, verbatim } from './operands.js';
import { STORED, type Operand, type Scope, at, distinctly, invalidQuery } from './scope.js';

const LOGICAL = new Set(['$and', '$or', '$nor']);

function isOperator(key: string): boolean {
  return hasDollar(key) && !key.startsWith(`${STORED}.`);
}

export function filter(scope: Scope, operand: Operand): Document {
  const entries = scope.entries(operand, 'a filter').map(([key, part]): [string, unknown] => {
    if (LOGICAL.has(key)) return [key, scope.list(part, 'filters').map((clause) => filter(scope, clause))];
    if (isOperator(key))
      return [key, at({ segments: [key] }, () => (key === '$expr' ? expression : verbatim)(scope, part))];
    const target = scope.resolve(key, part.names);
    return [target.path, at(target, () => condition(target.scope, part))];
  });
  return distinctly(entries);
}

function condition(scope: Scope, operand: Operand): unknown {
  if (holdsOperators(operand))
    return scope.map(operand, 'operators', (part, name) => operator(scope, name, part));
  const tree = compared(scope, operand);
  // A value stays a value, whatever its codec makes of it.
  return hasOperators(tree) || (isPattern(tree) && !isPattern(operand.value)) ? { $eq: tree } : tree;
}

function holdsOperators({ value, isBound }: Operand): boolean {
  return !isBound && hasOperators(value);
}

function operator(scope: Scope, name: string, operand: Operand): unknown {
  switch (name) {
    case '$eq':
    case '$ne':
      return compared(scope, operand);
    case '$gt':
    case '$gte':
    case '$lt':
    case '$lte':
      return bound(scope, operand);
    case '$in':
    case '$nin':
    case '$all':
      return scope
        .list(operand, 'values')
        .map((item) => (holdsOperators(item) ? condition(scope, item) : compared(scope, item)));
    case '$not':
      return condition(scope, operand);
    case '$elemMatch':
      return elementMatch(itemsOf(scope, name), operand);
    default:
      if (!hasDollar(name)) throw invalidQuery(`the key ${name} stands among operators`);
      return verbatim(scope, operand);
  }
}

/** Operators on each item, or a filter on its fields. */
export function elementMatch(items: Scope, operand: Operand): unknown {
  if (operand.isBound || !isDocument(operand.value)) return condition(items, operand);
  const [first] = items.entries(operand, 'conditions');
  const isCondition =
    first !== undefined && isOperator(first[0]) && !LOGICAL.has(first[0]) && first[0] !== '$expr';
  return isCondition ? condition(items, operand) : filter(items, operand);
}

export function itemsOf({ items }: Scope, name: string): Scope {
  if (items.codecs.length === 0) throw invalidQuery(`${name} needs an array, and the field is none`);
  return items;
}
