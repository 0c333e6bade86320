import { runInNewContext } from 'node:vm';
import { BSONRegExp, Code, DBRef, ObjectId } from 'bson';
import { EncodeError } from 'bson-mapper';
import { fragment, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectError } from '../support/errors';

describe('a parameter', () => {
  const REFUSED: [string, unknown, string][] = [
    ['undefined', undefined, 'INVALID_QUERY'],
    ['a function', () => 1, 'INVALID_QUERY'],
    ['a promise', Promise.resolve(1), 'INVALID_QUERY'],
    ['a symbol', Symbol('s'), 'INVALID_QUERY'],
    ['an Invalid Date', new Date(NaN), 'INVALID_VALUE'],
    ["another realm's Invalid Date", runInNewContext('new Date(NaN)'), 'INVALID_VALUE'],
    ['an integer past int64', 2n ** 63n, 'OUT_OF_RANGE'],
    ['a lone surrogate', '\ud800', 'INVALID_VALUE'],
    ['a RegExp whose flag the driver drops', /a.b/s, 'INVALID_VALUE'],
    ['a RegExp whose flag the driver changes', /a.b/g, 'INVALID_VALUE'],
  ];
  for (const [name, value, code] of REFUSED) {
    it(`cannot be or hold ${name}`, () => {
      const holders = [
        [value],
        { k: value },
        new Map([['k', value]]),
        new Code('k', { k: value }),
        new DBRef('c', new ObjectId(), undefined, { k: value }),
        new DBRef('c', value as never),
      ];
      for (const parameter of [value, ...holders, fragment(value)])
        expectError(() => mql`{ a: { $ne: ${parameter} } }`, EncodeError, { code, path: ['a', '$ne'] });
    });
  }

  it('can be a pattern whose flags the driver keeps', () => {
    for (const pattern of [/a/im, new BSONRegExp('a', 's')])
      expect(mql`{ a: { $regex: ${pattern} } }`).to.deep.equal({ a: { $regex: pattern } });
  });

  it('cannot hold a fragment among values, which the driver would send as {}', () => {
    const expected = { message: 'a fragment cannot be part of a value' };
    expectError(() => mql`{ a: { $in: ${[fragment(/x/), 'b']} } }`, EncodeError, expected);
    expectError(() => mql`{ a: ${{ b: fragment(1) }} }`, EncodeError, expected);
  });

  it('can be code or a reference that holds values', () => {
    for (const value of [new Code('k'), new Code('k', { k: 1 }), new DBRef('c', new ObjectId())])
      expect(mql`{ a: { $ne: ${value} } }`).to.deep.equal({ a: { $ne: value } });
  });

  it('cannot hold itself', () => {
    const loop: unknown[] = [1];
    loop.push(loop);
    expectError(() => mql`{ a: ${loop} }`, EncodeError, { code: 'MAX_DEPTH' });
    expectError(() => mql`{ a: ${fragment(loop)} }`, EncodeError, { code: 'MAX_DEPTH' });
  });
});
