import { EncodeError, toEJSON } from 'bson-mapper';
import { expect } from 'chai';
import { expectError } from '../support/errors';

describe('deeply indented text', () => {
  /** Each item takes a line of nearly 2 kB. */
  const deep = (length: number) =>
    Array.from({ length: 190 }).reduce<object>((a) => ({ a }), { list: Array(length).fill(null) });

  it('is whole at 40 MB', () => {
    const value = deep(21_000);
    expect(toEJSON(value, { indent: 10 }) === JSON.stringify(value, null, 10)).to.equal(true);
  });

  it('is refused past 500 MiB', () => {
    expectError(() => toEJSON(deep(300_000), { indent: 10 }), EncodeError, { code: 'MAX_SIZE' });
  });
});
