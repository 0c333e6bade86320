import { expect } from 'chai';

interface Expected {
  message?: string | RegExp;
  [property: string]: unknown;
}

/** Returns the error that `run` throws, having checked its class, a part of its message and any other properties. */
export function expectError(run: () => unknown, type: Function, expected: Expected = {}) {
  try {
    run();
  } catch (error) {
    return checked(error, type, expected);
  }
  return expect.fail(`expected a ${type.name}, but nothing was thrown`);
}

export async function expectRejection(run: () => Promise<unknown>, type: Function, expected: Expected = {}) {
  try {
    await run();
  } catch (error) {
    return checked(error, type, expected);
  }
  return expect.fail(`expected a ${type.name}, but nothing was thrown`);
}

function checked(error: any, type: Function, { message, ...properties }: Expected) {
  if (!(error instanceof type)) throw error;
  const { message: actual } = error as Error;
  if (message instanceof RegExp) expect(actual).to.match(message);
  else if (message !== undefined) expect(actual).to.include(message);
  for (const [name, value] of Object.entries(properties))
    expect(error[name], `${name} of: ${actual}`).to.deep.equal(value);
  return error as any;
}
