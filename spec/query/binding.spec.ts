import { serialize } from 'bson';
import { EncodeError } from 'bson-mapper';
import { compileQuery, fragment, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import fc from 'fast-check';
import { hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED, valuesOf } from '../support/random-documents';
import { H, ID } from '../support/shop';

describe('binding', () => {
  const bind = (text: string, value: unknown) => compileQuery(text).bind({ $1: value });
  const operator = { $gt: '' };

  it('fills bare, quoted and repeated placeholders, and those in constructors', () => {
    expect(compileQuery('{ a: $1, b: ["$1", $2], c: ObjectId($2) }').bind({ $1: 1, $2: H })).to.deep.equal({
      a: 1,
      b: [1, H],
      c: ID,
    });
  });

  it('refuses a missing, surplus or undefined parameter, and what the driver would change', () => {
    const query = compileQuery('{ a: $1 }');
    expectError(() => query.bind(), EncodeError, { message: '$1 is missing' });
    expectError(() => query.bind({ $1: undefined }), EncodeError, { message: '$1 is missing' });
    expectError(() => query.bind({ $1: 1, $2: 2 }), EncodeError, { message: 'no placeholder $2' });
    for (const value of [undefined, [undefined], () => 1, new Date(NaN), 2n ** 64n]) {
      expectError(() => mql`{ a: ${value} }`, EncodeError, { path: ['a'] });
    }
  });

  it('parses once for a call site, and remembers only recent texts', () => {
    const at = (value: number) => mql`{ fixed: { a: 1 }, b: ${value} }`;
    expect(at(1).fixed).to.equal(at(2).fixed);
    expect(at(1)).to.deep.equal({ fixed: { a: 1 }, b: 1 });
    const first = compileQuery('{ first: 1 }');
    expect(compileQuery('{ first: 1 }')).to.equal(first);
    for (let index = 0; index < 1000; index++) compileQuery(`{ n: ${index} }`);
    expect(compileQuery('{ first: 1 }')).to.not.equal(first);
  });

  const GUARDED: [string, unknown, unknown][] = [
    ['{ code: $1 }', operator, { code: { $eq: operator } }],
    ['{ $or: [{ a: $1 }] }', /x/, { $or: [{ a: { $eq: /x/ } }] }],
    ['{ a: { $elemMatch: { b: $1 } } }', operator, { a: { $elemMatch: { b: { $eq: operator } } } }],
    ['{ a: $1 }', { b: '$c' }, { a: { b: '$c' } }],
    ['{ a: { $ne: $1, $regex: "x" } }', operator, { a: { $ne: operator, $regex: 'x' } }],
    ['{ $expr: { $eq: ["$a", $1] } }', '$b', { $expr: { $eq: ['$a', { $literal: '$b' }] } }],
    ['[{ $group: { _id: $1 } }]', ['$a'], [{ $group: { _id: { $literal: ['$a'] } } }]],
    ['[{ $project: { secret: $1 } }]', 1, [{ $project: { secret: { $literal: 1 } } }]],
    ['[{ $set: { a: $1 } }]', '$b', [{ $set: { a: { $literal: '$b' } } }]],
    ['{ $set: { a: $1 } }', '$b', { $set: { a: '$b' } }],
    ['{ $pull: { a: $1 } }', { b: operator }, { $pull: { a: { $eq: { b: operator } } } }],
    [
      '[{ $lookup: { pipeline: [{ $match: { a: $1 } }] } }]',
      operator,
      [{ $lookup: { pipeline: [{ $match: { a: { $eq: operator } } }] } }],
    ],
  ];
  for (const [text, value, expected] of GUARDED) {
    it(`keeps a value a value in ${text}`, () => void expect(bind(text, value)).to.deep.equal(expected));
  }

  const REFUSED: [string, unknown][] = [
    ['{ a: { $in: $1 } }', [/x/]],
    ['{ a: { $all: [$1] } }', { $elemMatch: {} }],
    ['{ a: { $not: $1 } }', /x/],
    ['{ a: { $elemMatch: $1 } }', { b: 1 }],
    ['{ $or: $1 }', [{}]],
    ['{ $where: $1 }', 'true'],
    ['{ $set: $1 }', { admin: true }],
    ['{ $rename: { a: $1 } }', 'admin'],
    ['{ $push: { a: $1 } }', { $each: [], $slice: 0 }],
    ['[$1]', { $out: 'x' }],
    ['[{ $match: $1 }]', {}],
    ['[{ $lookup: { from: $1 } }]', 'secrets'],
    ['[{ $unwind: $1 }]', '$secret'],
    ['[{ $set: { a: { $function: { body: $1 } } } }]', 'code'],
    ['[{ $newStage: { by: $1 } }]', '$secret'],
  ];
  for (const [text, value] of REFUSED) {
    it(`refuses what nothing makes safe in ${text}`, () =>
      void expectError(() => bind(text, value), EncodeError, {
        code: 'INVALID_QUERY',
        message: 'fragment()',
      }));
  }

  it('composes with fragment and with nested templates, whose values are guarded for their new place', () => {
    expect(mql`{ a: ${fragment(operator)}, $or: ${[mql`{ b: ${operator} }`, mql`{ c: 1 }`]} }`).to.deep.equal(
      { a: operator, $or: [{ b: { $eq: operator } }, { c: 1 }] },
    );
    expect(mql`[${mql`{ $set: { a: ${'$b'} } }`}]`).to.deep.equal([{ $set: { a: { $literal: '$b' } } }]);
  });

  it("lets no bound value change a query's structure", () => {
    const isDocument = (value) => value instanceof Map || value?.constructor === Object;
    const keysOf = (value): string[] => (value instanceof Map ? [...value.keys()] : Object.keys(value));
    const isCondition = (value) =>
      value?._bsontype === 'BSONRegExp' || (isDocument(value) && keysOf(value).some((key) => key[0] === '$'));
    const isExpression = (value) =>
      isDocument(value) || Array.isArray(value) || (typeof value === 'string' && value[0] === '$');
    const hostile = fc.oneof(
      valuesOf(2),
      fc.dictionary(fc.constantFrom('$gt', '$where', '$ne', 'a'), valuesOf(1), { noNullPrototype: true }),
    );
    const property = fc.property(hostile, (value) => {
      const asCondition = isCondition(value) ? { $eq: value } : value;
      const asExpression = isExpression(value) ? { $literal: value } : value;
      const bound = mql`[{ $match: { a: ${value}, b: { $gt: ${value} }, $expr: { $eq: ['$c', ${value}] } } }, { $group: { _id: ${value} } }]`;
      const expected = [
        { $match: { a: asCondition, b: { $gt: value }, $expr: { $eq: ['$c', asExpression] } } },
        { $group: { _id: asExpression } },
      ];
      expect(hex(serialize({ bound }))).to.equal(hex(serialize({ bound: expected })));
    });
    fc.assert(property, { ...SEEDED, numRuns: 500 });
  });
});
