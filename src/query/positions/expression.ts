import { hasDollar } from '../../values/document.js';
import { isDate } from '../../values/recognise.js';
import { isInert } from '../guards.js';
import {
  ARGUMENT,
  CODE,
  LITERAL,
  NAME,
  type Position,
  SCALAR,
  type Table,
  each,
  fields,
  lookUp,
  options,
  syntax,
} from './position.js';

export const EXPRESSION: Position = {
  guard: (value) => (isInert(value) ? undefined : '$literal'),
  at: (step) => lookUp(EXPRESSION_OPERANDS, step) ?? EXPRESSION,
};

/** A document with an expression for each field. */
export const COMPUTED: Position = fields(EXPRESSION);

/** These take any string for the name of a field, even one in `$literal`. */
const FIELD_ACCESS: Position = syntax('the name of a field', (step) =>
  step === 'input' || step === 'value' ? EXPRESSION : NAME,
);

const EXPRESSION_OPERANDS: Table = {
  $literal: LITERAL,
  ...each(['$getField', '$setField', '$unsetField'], FIELD_ACCESS),
  $meta: NAME,
  $let: options({ vars: COMPUTED }, EXPRESSION),
  ...each(['$map', '$filter'], options({ as: NAME }, EXPRESSION)),
  ...each(['$sortArray', '$top', '$bottom', '$topN', '$bottomN'], options({ sortBy: SCALAR }, EXPRESSION)),
  $function: options({ args: EXPRESSION }, CODE),
  $accumulator: options({ initArgs: EXPRESSION, accumulateArgs: EXPRESSION }, CODE),
};

/** In `$project` a number or a boolean would include or exclude the field. */
export const PROJECTED: Position = {
  guard: (value) => (isInert(value) && (typeof value === 'string' || isDate(value)) ? undefined : '$literal'),
  at: (step, container) =>
    typeof step === 'string' && !hasDollar(step) ? PROJECTED : EXPRESSION.at(step, container),
};

/** A window function, beside the bounds of its window, which are no expressions. */
export const WINDOWED: Position = syntax('a window function', (step, container) =>
  step === 'window' ? options({}, ARGUMENT) : EXPRESSION.at(step, container),
);
