import { FILTER } from './filter.js';
import { STAGE, STAGE_OPERANDS } from './pipeline.js';
import { type Position, lookUp, syntax } from './position.js';
import { UPDATE_OPERANDS } from './update.js';

/** The text says what it is: an array is a pipeline, and a document's keys tell an update or a stage from a filter. */
export const ROOT: Position = syntax('the whole query', (step, container) => {
  if (container.kind !== 'document') return STAGE;
  const update = lookUp(UPDATE_OPERANDS, step);
  // `$max` and `$min` of an array are expressions.
  if (update && !container.entries.some(([key, operand]) => key === step && operand.kind === 'array'))
    return update;
  return lookUp(STAGE_OPERANDS, step) ?? FILTER.at(step, container);
});
