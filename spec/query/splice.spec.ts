import { EncodeError } from 'bson-mapper';
import { compileQuery, fragment, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectError } from '../support/errors';

describe('composing queries', () => {
  const operator = { $gt: '' };

  it('lets a fragment be operators, a pattern, a path, a name or a stage', () => {
    expect(mql`{ a: ${fragment(operator)}, b: ${fragment(/x/)} }`).to.deep.equal({ a: operator, b: /x/ });
    expect(mql`[{ $group: { _id: ${fragment('$a')} } }, { $count: ${fragment('n')} }]`).to.deep.equal([
      { $group: { _id: '$a' } },
      { $count: 'n' },
    ]);
    expect(compileQuery('[$1]').bind({ $1: fragment({ $limit: 1 }) })).to.deep.equal([{ $limit: 1 }]);
  });

  it("leaves a fragment's own objects unfrozen", () => {
    const syntax = { $in: [1] };
    expect(mql`{ a: ${fragment(syntax)} }`).to.deep.equal({ a: { $in: [1] } });
    expect(Object.isFrozen(syntax.$in)).to.equal(false);
  });

  it('takes a template, or an array of them, for syntax', () => {
    const clauses = [mql`{ b: ${operator} }`, mql`{ c: 1 }`];
    expect(mql`{ $or: ${clauses} }`).to.deep.equal({ $or: [{ b: { $eq: operator } }, { c: 1 }] });
  });

  it('takes a copy of a template for a value', () => {
    const copy = structuredClone(mql`{ $gt: '' }`);
    expect(mql`{ a: ${copy} }`).to.deep.equal({ a: { $eq: operator } });
  });

  it('adds the guard that the new place needs', () => {
    const update = mql`{ $set: { a: ${'$b'} } }`;
    const guarded = [{ $set: { a: { $literal: '$b' } } }];
    expect(mql`[${update}]`).to.deep.equal(guarded);
    expect(mql`[{ $facet: ${fragment({ f: [update] })} }]`).to.deep.equal([{ $facet: { f: guarded } }]);
  });

  it('drops the guard that only the old place needed', () => {
    expect(mql`{ a: ${mql`{ $gt: ${'$5'} }`} }`).to.deep.equal({ a: { $gt: '$5' } });
    expect(mql`{ a: ${mql`{ $in: ${[1, 2]} }`} }`).to.deep.equal({ a: { $in: [1, 2] } });
    expect(mql`{ $set: ${mql`{ a: ${/x/} }`} }`).to.deep.equal({ $set: { a: /x/ } });
  });

  it('changes one guard for the other, however often a value moves', () => {
    const fields = mql`{ a: ${operator} }`;
    const update = mql`{ $set: ${fields} }`;
    expect(mql`[${update}]`).to.deep.equal([{ $set: { a: { $literal: operator } } }]);
  });

  it('keeps an $eq or a $literal that the text has', () => {
    expect(mql`{ $set: ${mql`{ a: { $eq: ${1} } }`} }`).to.deep.equal({ $set: { a: { $eq: 1 } } });
    expect(mql`{ $expr: ${mql`{ $not: { $literal: ${'$a'} } }`} }`).to.deep.equal({
      $expr: { $not: { $literal: '$a' } },
    });
  });

  it('refuses a value that the new place cannot keep', () => {
    expectError(() => mql`{ a: ${mql`{ $in: ${[/x/]} }`} }`, EncodeError, { path: ['a', '$in'] });
    expectError(() => mql`[{ $lookup: ${mql`{ from: ${'secrets'} }`} }]`, EncodeError, {
      path: [0, '$lookup', 'from'],
    });
  });
});
