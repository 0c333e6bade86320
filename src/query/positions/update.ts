import { hasDollar } from '../../values/document.js';
import { isScalar, mayBeCondition } from '../guards.js';
import { atElement } from './filter.js';
import { LITERAL, NAME, type Position, SCALAR, type Table, checked, each, fields } from './position.js';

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

export const UPDATE_OPERANDS: Table = {
  ...each(['$set', '$setOnInsert', '$min', '$max', '$unset', '$pullAll'], fields(LITERAL)),
  ...each(['$inc', '$mul', '$pop', '$currentDate', '$bit'], fields(SCALAR)),
  $push: fields(PUSHED),
  $addToSet: fields(PUSHED),
  $pull: fields(PULLED),
  $rename: fields(NAME),
};
