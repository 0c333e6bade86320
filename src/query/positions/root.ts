import { FILTER } from './filter.js';
import { STAGE, STAGE_OPERANDS } from './pipeline.js';
import { type Position, lookUp, syntax } from './position.js';
import { UPDATE_OPERANDS } from './update.js';

/** The text says what it is: an array is a pipeline, and a document's keys tell an update or a stage from a filter. */
export const ROOT: Position = syntax('the whole query', (step, container) => {
  if (container.kind !== 'document') return STAGE;
  // `$max` and `$min` of an array are expressions.
  const hasArray = container.entries.some(([key, operand]) => key === step && operand.kind === 'array');
  const update = hasArray ? undefined : lookUp(UPDATE_OPERANDS, step);
  return update ?? lookUp(STAGE_OPERANDS, step) ?? FILTER.at(step, container);
});
