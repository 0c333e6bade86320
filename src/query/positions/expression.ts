import { hasDollar } from '../../values/document.js';
import { isDate } from '../../values/recognise.js';
import { isInert } from '../guards.js';
import { CODE, LITERAL, NAME, type Position, type Table, each, lookUp, options, syntax } from './position.js';

export const EXPRESSION: Position = {
  guard: (value) => (isInert(value) ? undefined : '$literal'),
  at: (step) => lookUp(EXPRESSION_OPERANDS, step) ?? EXPRESSION,
};

/** These take any string for the name of a field, even one in `$literal`. */
const FIELD_ACCESS: Position = syntax('the name of a field', (step) =>
  step === 'input' || step === 'value' ? EXPRESSION : NAME,
);

const EXPRESSION_OPERANDS: Table = {
  $literal: LITERAL,
  ...each(['$getField', '$setField', '$unsetField'], FIELD_ACCESS),
  $function: options({ args: EXPRESSION }, CODE),
  $accumulator: options({ initArgs: EXPRESSION, accumulateArgs: EXPRESSION }, CODE),
};

/** In `$project` a number or a boolean would include or exclude the field. */
export const PROJECTED: Position = {
  guard: (value) => (isInert(value) && (typeof value === 'string' || isDate(value)) ? undefined : '$literal'),
  at: (step, container) =>
    typeof step === 'string' && !hasDollar(step) ? PROJECTED : EXPRESSION.at(step, container),
};
