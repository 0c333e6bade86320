import { BSONRegExp, DBRef, serialize } from 'bson';
import { EncodeError, RawDocument } from 'bson-mapper';
import { compileQuery, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import fc from 'fast-check';
import { hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED, valuesOf } from '../support/random-documents';
import { ID } from '../support/shop';

const bind = (text: string, value: unknown) => compileQuery(text).bind({ $1: value });

/** The texts are JSON but for their bare keys, so the expected query is made without the parser under test. */
function filled(text: string, value: unknown) {
  const json = text.replaceAll('$1', '"$$1"').replaceAll(/([$\w]+):/g, '"$1":');
  return JSON.parse(json, (_, part) => (part === '$1' ? value : part));
}

const CONDITIONS = [
  '{ code: $1 }',
  '{ $or: [{ $and: [{ $nor: [{ a: $1 }] }] }] }',
  '{ a: { $elemMatch: { b: $1 } } }',
  '{ a: { $elemMatch: { $or: [{ b: $1 }] } } }',
  '{ a: { $not: { $elemMatch: { b: $1 } } } }',
  '{ a: { $all: [{ $elemMatch: { b: $1 } }] } }',
  '{ $pull: { a: { b: $1 } } }',
  '[{ $match: { a: $1 } }]',
  '[{ $facet: { f: [{ $match: { a: $1 } }] } }]',
  '[{ $lookup: { pipeline: [{ $match: { a: $1 } }] } }]',
  '[{ $unionWith: { pipeline: [{ $match: { a: $1 } }] } }]',
  '[{ $graphLookup: { restrictSearchWithMatch: { a: $1 } } }]',
  '[{ $geoNear: { query: { a: $1 } } }]',
  '[{ $vectorSearch: { filter: { a: $1 } } }]',
  '[{ $rankFusion: { input: { pipelines: { p: [{ $match: { a: $1 } }] } } } }]',
];

const EXPRESSIONS = [
  '{ $expr: $1 }',
  '{ $expr: { $eq: ["$a", $1] } }',
  '[{ $match: { $or: [{ $expr: { $in: ["$a", $1] } }] } }]',
  '[{ $set: { a: $1 } }]',
  '[{ $addFields: { a: { b: [$1] } } }]',
  '[{ $project: { a: { $add: [1, $1] } } }]',
  '[{ $group: { _id: $1, n: { $push: $1 } } }]',
  '[{ $replaceRoot: { newRoot: $1 } }]',
  '[{ $replaceWith: { $setField: { field: "a", input: $1, value: $1 } } }]',
  '[{ $sortByCount: $1 }, { $redact: $1 }, { $documents: $1 }]',
  '[{ $lookup: { let: { v: $1 } } }]',
  '[{ $merge: { whenMatched: [{ $set: { a: $1 } }] } }]',
  '[{ $graphLookup: { startWith: $1 } }]',
  '[{ $bucket: { groupBy: $1, output: { n: { $sum: $1 } } } }]',
  '[{ $setWindowFields: { partitionBy: $1, output: { n: { $sum: $1 } } } }]',
  '{ $expr: { $let: { vars: { v: $1 }, in: { $map: { input: $1, in: $1 } } } } }',
  '[{ $group: { best: { $topN: { n: $1, output: $1 } } } }]',
  '[{ $fill: { output: { a: { value: $1 } } } }]',
  '[{ $set: { a: { $function: { args: [$1] } } } }]',
];

const LITERALS = [
  '{ a: { $eq: $1, $ne: $1, $gt: $1, $lte: $1 } }',
  '{ a: { b: $1 }, c: [$1], $comment: $1 }',
  '{ $set: { a: $1 }, $setOnInsert: { b: $1 }, $min: { c: $1 }, $pullAll: { d: $1 } }',
  '{ $push: { a: { $each: [$1] }, b: { c: $1 } } }',
  '[{ $set: { a: { $literal: $1 } } }]',
];

describe('a bound value', () => {
  const operator = { $gt: '' };

  for (const text of CONDITIONS) {
    it(`is wrapped in $eq in ${text}`, () => {
      for (const value of [operator, /x/])
        expect(bind(text, value)).to.deep.equal(filled(text, { $eq: value }));
      for (const value of ['$b', { b: '$c' }, [operator]])
        expect(bind(text, value)).to.deep.equal(filled(text, value));
    });
  }

  for (const text of EXPRESSIONS) {
    it(`is wrapped in $literal in ${text}`, () => {
      for (const value of ['$b', '$$ROOT', { b: 1 }, []])
        expect(bind(text, value)).to.deep.equal(filled(text, { $literal: value }));
      for (const value of ['b$', 1, null, ID]) expect(bind(text, value)).to.deep.equal(filled(text, value));
    });
  }

  for (const text of LITERALS) {
    it(`stands as it is in ${text}`, () => {
      for (const value of [operator, '$b', /x/]) expect(bind(text, value)).to.deep.equal(filled(text, value));
    });
  }

  it('is wrapped in $eq whatever form its operators come in', () => {
    const forms = [
      { a: 1, ...operator },
      { _bsontype: 'ObjectId', ...operator },
      Object.assign(Object.create(null), operator),
      Object.assign(
        new (class Input {
          a = 1;
        })(),
        operator,
      ),
      new Map(Object.entries(operator)),
      new RawDocument(serialize(operator)),
      { toBSON: () => operator },
      new BSONRegExp('x'),
      new DBRef('c', ID),
    ];
    for (const value of forms) expect(bind('{ a: $1 }', value)).to.deep.equal({ a: { $eq: value } });
  });

  it('is no flag in $project', () => {
    const text = '[{ $project: { a: $1, b: { c: $1 } } }]';
    for (const value of [0, 1, 1n, true, false, '$b'])
      expect(bind(text, value)).to.deep.equal(filled(text, { $literal: value }));
    for (const value of ['b', new Date(0)]) expect(bind(text, value)).to.deep.equal(filled(text, value));
  });

  it('is no filter in $pull', () => {
    expect(bind('{ $pull: { a: $1 } }', { b: 1 })).to.deep.equal({ $pull: { a: { $eq: { b: 1 } } } });
    expect(bind('{ $pull: { a: $1 } }', 'b')).to.deep.equal({ $pull: { a: 'b' } });
  });

  const CHECKED: [text: string, allowed: unknown, refused: unknown][] = [
    ['{ a: { $in: $1 } }', ['$b', { c: 1 }], [/x/]],
    ['{ a: { $nin: $1 } }', [], 'b'],
    ['{ a: { $all: [$1] } }', { b: 1 }, { $elemMatch: {} }],
    ['{ a: { $near: { $geometry: $1 } } }', { type: 'Point', coordinates: [1, 2] }, { b: [operator] }],
    ['{ $text: { $search: $1 } }', '$5', { b: 1 }],
    ['{ $inc: { a: $1 } }', 1, { b: 1 }],
    ['{ $push: { a: $1 } }', { b: 1 }, { $each: [], $slice: 0 }],
    ['{ $addToSet: { a: $1 } }', /x/, { $each: [1] }],
    ['{ $push: { a: { $each: [], $sort: $1 } } }', -1, { secret: 1 }],
    ['[{ $limit: $1 }, { $sort: { a: $1 } }]', 1, { $meta: 'textScore' }],
    ['[{ $bucket: { boundaries: $1 } }]', [0, 5], ['$secret']],
    ['[{ $vectorSearch: { queryVector: $1 } }]', [0.5, 1], { b: 1 }],
    ['[{ $search: { text: { query: $1 } } }]', '$5 off', { wildcard: '*' }],
    ['[{ $setWindowFields: { output: { n: { window: { documents: $1 } } } } }]', [-1, 0], ['$secret']],
    ['{ $expr: { $sortArray: { sortBy: $1 } } }', -1, { secret: 1 }],
    ['[{ $group: { best: { $top: { sortBy: { a: $1 } } } } }]', -1, { $meta: 'textScore' }],
    ['[{ $newStage: { by: $1 } }]', 'b', '$secret'],
  ];
  const refusal = { code: 'INVALID_QUERY', message: 'fragment()' };
  for (const [text, allowed, refused] of CHECKED) {
    it(`must be plain in ${text}`, () => {
      expect(bind(text, allowed)).to.deep.equal(filled(text, allowed));
      expectError(() => bind(text, refused), EncodeError, refusal);
    });
  }

  const SYNTAX = [
    '{ $expr: { $map: { as: $1 } } }',
    '{ $expr: { $filter: { as: $1 } } }',
    '{ $expr: { $let: { vars: $1 } } }',
    '{ $expr: { $meta: $1 } }',
    '{ a: { $not: $1 } }',
    '{ a: { $elemMatch: $1 } }',
    '{ $or: $1 }',
    '{ $or: [$1] }',
    '{ $where: $1 }',
    '{ $set: $1 }',
    '{ $rename: { a: $1 } }',
    '[$1]',
    '[{ $match: $1 }]',
    '[{ $project: $1 }]',
    '[{ $sort: $1 }]',
    '[{ $unset: [$1] }]',
    '[{ $unwind: $1 }]',
    '[{ $out: $1 }]',
    '[{ $merge: { into: $1 } }]',
    '[{ $unionWith: $1 }]',
    '[{ $lookup: { from: $1 } }]',
    '[{ $search: { text: { path: $1 } } }]',
    '[{ $search: { queryString: { defaultPath: $1 } } }]',
    '[{ $set: { a: { $function: { body: $1 } } } }]',
    '[{ $group: { a: { $accumulator: { init: $1 } } } }]',
    '{ $expr: { $getField: $1 } }',
    '{ $expr: { $getField: { $literal: $1 } } }',
    '[{ $replaceWith: { $setField: { field: $1 } } }]',
    '[{ $replaceWith: { $unsetField: { field: $1 } } }]',
  ];
  for (const text of SYNTAX) {
    it(`is refused in ${text}`, () => {
      for (const value of ['secret', {}, [], /x/]) expectError(() => bind(text, value), EncodeError, refusal);
    });
  }
});

describe("a query's structure", () => {
  const isDocument = (value) => value instanceof Map || value?.constructor === Object;
  const keysOf = (value): string[] => (value instanceof Map ? [...value.keys()] : Object.keys(value));
  const isCondition = (value) =>
    value?._bsontype === 'BSONRegExp' || (isDocument(value) && keysOf(value).some((key) => key[0] === '$'));
  const isExpression = (value) =>
    isDocument(value) || Array.isArray(value) || (typeof value === 'string' && value[0] === '$');
  const asCondition = (value) => (isCondition(value) ? { $eq: value } : value);
  const asExpression = (value) => (isExpression(value) ? { $literal: value } : value);

  const values = fc.oneof(
    valuesOf(2),
    fc.dictionary(fc.constantFrom('$gt', '$where', '$ne', 'a'), valuesOf(1), { noNullPrototype: true }),
  );
  const expectSame = (query, expected) =>
    expect(hex(serialize({ query }))).to.equal(hex(serialize({ query: expected })));

  it('is changed by no bound value', () => {
    const places = fc.constantFrom(
      ...CONDITIONS.map((text) => ({ text, guard: asCondition })),
      ...EXPRESSIONS.map((text) => ({ text, guard: asExpression })),
      ...LITERALS.map((text) => ({ text, guard: (value) => value })),
    );
    const property = fc.property(places, values, ({ text, guard }, value) => {
      expectSame(bind(text, value), filled(text, guard(value)));
    });
    fc.assert(property, { ...SEEDED, numRuns: 1500 });
  });

  it('is changed by no value of a nested template', () => {
    const property = fc.property(values, (value) => {
      const part = mql`{ a: ${value} }`;
      expectSame(mql`[{ $match: ${part} }, { $set: ${part} }, { $match: { b: ${part} } }]`, [
        { $match: { a: asCondition(value) } },
        { $set: { a: asExpression(value) } },
        { $match: { b: { a: value } } },
      ]);
    });
    fc.assert(property, { ...SEEDED, numRuns: 300 });
  });
});
