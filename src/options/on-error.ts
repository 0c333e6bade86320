import { DecodeError, ParseError } from '../errors.js';
import { FUNCTION, findProblem } from './rules.js';

/** What a skipped record reads as. */
export const SKIPPED: unique symbol = Symbol('skipped');

/** Reads one record, or gives `SKIPPED` for a bad one that it has reported. */
export type RecordGuard = (read: () => unknown) => unknown;

/** Without `onError`, what is wrong with a record is thrown. */
export function guardFor(onError: unknown): RecordGuard {
  const problem = findProblem({ onError }, { onError: FUNCTION });
  if (problem !== undefined) throw new TypeError(`Invalid options: ${problem}`);
  return (read) => {
    try {
      return read();
    } catch (error) {
      const isBadRecord = error instanceof DecodeError || error instanceof ParseError;
      if (!isBadRecord || typeof onError !== 'function') throw error;
      onError(error);
      return SKIPPED;
    }
  };
}
