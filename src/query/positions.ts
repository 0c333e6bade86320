import { hasDollar } from '../values/document.js';
import { Fault } from '../wire/fault.js';
import { isScalar, mayBeCondition, mayHoldSyntax } from './guards.js';
import type { Node } from './node.js';

/** The operator that keeps a value a value. */
export type Guard = '$eq' | '$literal';

/** A place in a query, by how the server reads what stands there. */
export interface Position {
  /** What a bound value must be wrapped in here, if anything. Throws where nothing would help. */
  guard(value: unknown): Guard | undefined;
  /** The position under a key or an index of `container`, which stands here. */
  at(step: string | number, container: Node): Position;
}

function refused(what: string): Fault {
  return new Fault(
    'INVALID_QUERY',
    `a bound value could become ${what} here; if that is meant, wrap it in fragment()`,
  );
}

/** A position whose content is syntax. Only the text can fill it, though `at` may lead on to values. */
function syntax(what: string, at: Position['at']): Position {
  return {
    guard() {
      throw refused(what);
    },
    at,
  };
}

/** A value that passes `isSafe` stands as it is, and any other is refused. */
function checked(what: string, isSafe: (value: unknown) => boolean, at: Position['at']): Position {
  return {
    guard(value) {
      if (!isSafe(value)) throw refused(what);
      return undefined;
    },
    at,
  };
}

type Table = Readonly<Record<string, Position>>;

function lookUp(table: Table, step: string | number): Position | undefined {
  return Object.hasOwn(table, step) ? table[step] : undefined;
}

function firstKeyOf(node: Node): string | undefined {
  return node.kind === 'document' ? node.entries[0]?.[0] : undefined;
}

const LITERAL: Position = { guard: () => undefined, at: () => LITERAL };
const NAME: Position = syntax('the name of a field or a collection', () => NAME);
const CODE: Position = syntax('code', () => CODE);
/** An operand that may be data of any shape, such as a GeoJSON point. */
const ARGUMENT: Position = checked(
  'an operator or a path',
  (value) => !mayHoldSyntax(value),
  () => ARGUMENT,
);
/** An operand that the keys of a document would add names or options to. */
const SCALAR: Position = checked(
  'an operator or a path',
  (value) => isScalar(value) && !mayHoldSyntax(value),
  () => SCALAR,
);

function fields(values: Position): Position {
  return syntax('field names', () => values);
}

/** A document of named operands, or the name that is its shorthand. */
function options(known: Table, others: Position): Position {
  return syntax('names or options', (step) => lookUp(known, step) ?? others);
}

// Expressions

const isInert = (value: unknown): boolean => isScalar(value) && !hasDollar(value);

const EXPRESSION: Position = {
  guard: (value) => (isInert(value) ? undefined : '$literal'),
  at: (step) => lookUp(EXPRESSION_OPERANDS, step) ?? EXPRESSION,
};

const EXPRESSION_OPERANDS: Table = {
  $literal: LITERAL,
  $function: options({ args: EXPRESSION }, CODE),
  $accumulator: options({ initArgs: EXPRESSION, accumulateArgs: EXPRESSION }, CODE),
};

/** In `$project` a number or a boolean would include or exclude the field. */
const PROJECTED: Position = {
  guard: (value) =>
    isInert(value) && (typeof value === 'string' || value instanceof Date) ? undefined : '$literal',
  at: (step, container) =>
    typeof step === 'string' && !hasDollar(step) ? PROJECTED : EXPRESSION.at(step, container),
};

// Filters

const FILTER: Position = syntax('conditions', (step, container) =>
  hasDollar(step) ? (lookUp(FILTER_OPERANDS, step) ?? EXPRESSION.at(step, container)) : CONDITION,
);

const CONDITION: Position = {
  guard: (value) => (mayBeCondition(value) ? '$eq' : undefined),
  at: (step, container) =>
    hasDollar(firstKeyOf(container)) ? (lookUp(CONDITION_OPERANDS, step) ?? ARGUMENT) : LITERAL,
};

/** What stands here is a condition on a value if it has operators, and a filter on a document if not. */
const atElement: Position['at'] = (step, container) => {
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

const FILTER_OPERANDS: Table = {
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
  ...Object.fromEntries(
    ['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$regex', '$options'].map((name) => [name, LITERAL]),
  ),
  $in: MEMBERS,
  $nin: MEMBERS,
  $all: MEMBERS,
  $not: syntax('operators or a pattern', CONDITION.at),
  $elemMatch: syntax('conditions', atElement),
};

// Updates

const PUSHED: Position = checked(
  'a modifier such as $each',
  (value) => !mayBeCondition(value) || isScalar(value),
  (step) => (hasDollar(step) && step !== '$each' ? SCALAR : LITERAL),
);

/** To `$pull`, any document is a filter. */
const PULLED: Position = {
  guard: (value) => (mayBeCondition(value) || !(isScalar(value) || Array.isArray(value)) ? '$eq' : undefined),
  at: atElement,
};

const UPDATE_OPERANDS: Table = {
  ...Object.fromEntries(
    ['$set', '$setOnInsert', '$min', '$max', '$unset', '$pullAll'].map((name) => [name, fields(LITERAL)]),
  ),
  ...Object.fromEntries(
    ['$inc', '$mul', '$pop', '$currentDate', '$bit'].map((name) => [name, fields(SCALAR)]),
  ),
  $push: fields(PUSHED),
  $addToSet: fields(PUSHED),
  $pull: fields(PULLED),
  $rename: fields(NAME),
};

// Pipelines

const PIPELINE: Position = syntax('stages', () => STAGE);
const STAGE: Position = syntax('a stage', (step, container) =>
  hasDollar(step)
    ? (lookUp(STAGE_OPERANDS, step) ?? lookUp(FILTER_OPERANDS, step) ?? SCALAR)
    : FILTER.at(step, container),
);
const COMPUTED: Position = fields(EXPRESSION);
const SEARCH: Position = checked(
  'an operator or a path',
  (value) => isInert(value) || isVector(value),
  (step) => (step === 'path' || step === 'index' ? NAME : SEARCH),
);

function isVector(value: unknown): boolean {
  return Array.isArray(value) && value.every(isInert);
}

const STAGE_OPERANDS: Table = {
  $match: FILTER,
  $project: fields(PROJECTED),
  $addFields: COMPUTED,
  $set: COMPUTED,
  $group: COMPUTED,
  $replaceRoot: COMPUTED,
  $replaceWith: EXPRESSION,
  $sortByCount: EXPRESSION,
  $redact: EXPRESSION,
  $documents: EXPRESSION,
  $sort: fields(SCALAR),
  $limit: SCALAR,
  $skip: SCALAR,
  $sample: SCALAR,
  $unset: NAME,
  $count: NAME,
  $out: NAME,
  $unwind: options({ preserveNullAndEmptyArrays: SCALAR }, NAME),
  $facet: fields(PIPELINE),
  $lookup: options({ let: COMPUTED, pipeline: PIPELINE }, NAME),
  $unionWith: options({ pipeline: PIPELINE }, NAME),
  $merge: options({ let: COMPUTED, whenMatched: PIPELINE }, NAME),
  $graphLookup: options({ startWith: EXPRESSION, restrictSearchWithMatch: FILTER, maxDepth: SCALAR }, NAME),
  $bucket: options({ groupBy: EXPRESSION, output: COMPUTED }, ARGUMENT),
  $bucketAuto: options({ groupBy: EXPRESSION, output: COMPUTED }, SCALAR),
  $geoNear: options({ query: FILTER, key: NAME, distanceField: NAME, includeLocs: NAME }, ARGUMENT),
  $setWindowFields: options({ partitionBy: EXPRESSION, output: COMPUTED }, SCALAR),
  $densify: options({ range: ARGUMENT }, NAME),
  $fill: options({ partitionBy: EXPRESSION, partitionByFields: NAME, output: fields(COMPUTED) }, SCALAR),
  $search: SEARCH,
  $searchMeta: SEARCH,
  $vectorSearch: options({ filter: FILTER, path: NAME, index: NAME }, SEARCH),
};

/** The text says what it is: an array is a pipeline, and a document's keys tell an update or a stage from a filter. */
export const ROOT: Position = syntax('the whole query', (step, container) => {
  if (container.kind !== 'document') return STAGE;
  const update = lookUp(UPDATE_OPERANDS, step);
  // `$max` and `$min` of an array are expressions.
  if (update && !container.entries.some(([key, operand]) => key === step && operand.kind === 'array'))
    return update;
  return lookUp(STAGE_OPERANDS, step) ?? FILTER.at(step, container);
});
