import { hasDollar } from '../../values/document.js';
import { isScalar } from '../guards.js';
import { COMPUTED, EXPRESSION, PROJECTED, WINDOWED } from './expression.js';
import { FILTER, FILTER_OPERANDS } from './filter.js';
import {
  ARGUMENT,
  NAME,
  type Position,
  SCALAR,
  type Table,
  checked,
  each,
  fields,
  lookUp,
  options,
  syntax,
} from './position.js';

const PIPELINE: Position = syntax('stages', () => STAGE);
export const STAGE: Position = syntax('a stage', (step, container) =>
  hasDollar(step)
    ? (lookUp(STAGE_OPERANDS, step) ?? lookUp(FILTER_OPERANDS, step) ?? SCALAR)
    : FILTER.at(step, container),
);
const FUSED: Position = options({ pipelines: fields(PIPELINE) }, SCALAR);
/** A search names its fields under keys of their own, so elsewhere a `$` string is only text. */
const SEARCH: Position = checked(
  'an operator or a path',
  (value) => isScalar(value) || isVector(value),
  (step) => (step === 'path' || step === 'defaultPath' || step === 'index' ? NAME : SEARCH),
);

function isVector(value: unknown): boolean {
  return Array.isArray(value) && value.every(isScalar);
}

export const STAGE_OPERANDS: Table = {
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
  $setWindowFields: options({ partitionBy: EXPRESSION, output: fields(WINDOWED) }, SCALAR),
  $densify: options({ range: ARGUMENT }, NAME),
  ...each(['$rankFusion', '$scoreFusion'], options({ input: FUSED }, SCALAR)),
  $fill: options({ partitionBy: EXPRESSION, partitionByFields: NAME, output: fields(COMPUTED) }, SCALAR),
  $search: SEARCH,
  $searchMeta: SEARCH,
  $vectorSearch: options({ filter: FILTER, path: NAME, index: NAME }, SEARCH),
};
