import { type Document, type Entries, entriesOf, hasOperators } from '../../values/document.js';

/** The paths that a filter in stored form pins, with their values. The server copies those into what an upsert inserts. */
export function equalitiesOf(filter: Document): Entries {
  return entriesOf(filter).flatMap(([key, condition]): Entries => {
    if (key === '$and' || (key === '$or' && isSingle(condition)))
      return (condition as Document[]).flatMap(equalitiesOf);
    if (key[0] === '$') return [];
    if (!hasOperators(condition)) return [[key, condition]];
    return entriesOf(condition).flatMap(([name, operand]): Entries => {
      if (name === '$eq') return [[key, operand]];
      return (name === '$in' || name === '$all') && isSingle(operand) ? [[key, operand[0]]] : [];
    });
  });
}

function isSingle(list: unknown): list is [unknown] {
  return Array.isArray(list) && list.length === 1;
}
