import { hasDollar } from '../../values/document.js';
import { isScalar, mayBeCondition } from '../guards.js';
import type { Node } from '../node.js';
import { EXPRESSION } from './expression.js';
import {
  ARGUMENT,
  CODE,
  LITERAL,
  type Position,
  SCALAR,
  type Table,
  checked,
  each,
  lookUp,
  options,
  syntax,
} from './position.js';

export const FILTER: Position = syntax('conditions', (step, container) =>
  hasDollar(step) ? (lookUp(FILTER_OPERANDS, step) ?? EXPRESSION.at(step, container)) : CONDITION,
);

const CONDITION: Position = {
  guard: (value) => (mayBeCondition(value) ? '$eq' : undefined),
  at: (step, container) =>
    hasDollar(firstKeyOf(container)) ? (lookUp(CONDITION_OPERANDS, step) ?? ARGUMENT) : LITERAL,
};

/** What stands here is a condition on a value if it has operators, and a filter on a document if not. */
export const atElement: Position['at'] = (step, container) => {
  if (container.kind === 'array') return LITERAL;
  return hasDollar(step) && lookUp(FILTER_OPERANDS, step) === undefined
    ? CONDITION.at(step, container)
    : FILTER.at(step, container);
};

const MEMBER: Position = checked('an operator or a pattern', (value) => !mayBeCondition(value), CONDITION.at);
const MEMBERS: Position = checked(
  'an operator or a pattern, unless it is an array of plain values',
  (value) => Array.isArray(value) && !value.some(mayBeCondition),
  () => MEMBER,
);
const FILTERS: Position = syntax('conditions', () => FILTER);

export const FILTER_OPERANDS: Table = {
  $and: FILTERS,
  $or: FILTERS,
  $nor: FILTERS,
  $expr: EXPRESSION,
  $where: CODE,
  $comment: LITERAL,
  $text: options({ $search: checked('options', isScalar, () => SCALAR) }, SCALAR),
  $jsonSchema: SCALAR,
};

const CONDITION_OPERANDS: Table = {
  ...each(['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$regex', '$options'], LITERAL),
  $in: MEMBERS,
  $nin: MEMBERS,
  $all: MEMBERS,
  $not: syntax('operators or a pattern', CONDITION.at),
  $elemMatch: syntax('conditions', atElement),
};

function firstKeyOf(node: Node): string | undefined {
  return node.kind === 'document' ? node.entries[0]?.[0] : undefined;
}
