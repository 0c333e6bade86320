import { isDeepStrictEqual } from 'node:util';

/** What was thrown or, for a failed comparison, the first place at which the two sides differ. */
export function describeFailure(error: any): string {
  return error.name === 'AssertionError' ? firstDifference(error.actual, error.expected, []) : String(error);
}

function firstDifference(actual: any, expected: any, path: string[]): string {
  const isOpen = [actual, expected].every((side) => typeof side === 'object' && side !== null);
  const key =
    isOpen &&
    Object.keys(expected).find((one) => one in actual && !isDeepStrictEqual(actual[one], expected[one]));
  if (key) return firstDifference(actual[key], expected[key], [...path, key]);
  const [found, wanted] = [actual, expected].map((side) => JSON.stringify(side)?.slice(0, 200));
  return `at [${path.join('.')}] found ${found}, but the bare driver has ${wanted}`;
}
