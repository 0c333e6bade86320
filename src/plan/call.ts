import { isPromiseLike } from '../values/recognise.js';
import { Fault, thrownBy } from '../wire/fault.js';

/** Calls users' code, which `culprit` names in the error if it throws or turns out to be asynchronous. */
export function call<A, B>(
  culprit: string,
  method: (first: A, second: B) => unknown,
  self: unknown,
  first?: A,
  second?: B,
): unknown {
  let result: unknown;
  try {
    result = method.call(self, first as A, second as B);
  } catch (error) {
    throw thrownBy(culprit, error);
  }
  if (!isPromiseLike(result)) return result;
  // Nobody else can handle a rejection now, and an unhandled one would end the process.
  result.then(undefined, () => {});
  throw new Fault('HOOK_FAILED', `${culprit} returned a promise, but codecs and hooks must be synchronous`);
}

/** For a result that stands in for a value: `undefined` is most often a forgotten `return`. */
export function defined(culprit: string, result: unknown): unknown {
  if (result === undefined)
    throw new Fault('HOOK_FAILED', `${culprit} returned undefined; return null for no value`);
  return result;
}
