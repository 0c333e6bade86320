import { type Document, hasOperators, isDocument, valueUnder } from '../../values/document.js';

// Questions about an update that is already in stored form.

/** A document of operators, or a pipeline. */
export type StoredUpdate = Document | Document[];

/** The paths that the operator `name` has in `update`, which are none if it is not used. */
export function operandOf(update: Document, name: string): Document {
  return (valueUnder(update, name) ?? {}) as Document;
}

export function replacesRoot(stage: string): boolean {
  return stage === '$replaceWith' || stage === '$replaceRoot';
}

/** The array of what `$push` or `$addToSet` appends under one path. */
export function appendedBy(operand: unknown): unknown {
  return hasOperators(operand) ? valueUnder(operand, '$each') : [operand];
}

/** Whether `$currentDate` stores a timestamp under one path, and not a datetime. */
export function asksForTimestamp(operand: unknown): boolean {
  return isDocument(operand) && valueUnder(operand, '$type') === 'timestamp';
}
