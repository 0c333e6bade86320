import { EncodeError } from 'bson-mapper';
import { compileQuery } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectError } from '../support/errors';
import { H, ID } from '../support/shop';

describe('compileQuery', () => {
  it('fills bare, quoted and repeated placeholders, and those in constructors', () => {
    const query = compileQuery(`{ a: $1, b: ["$1", '$10'], c: ObjectId($10) }`);
    expect(query.bind({ $1: 1, $10: H })).to.deep.equal({ a: 1, b: [1, H], c: ID });
  });

  it('takes only a whole $n for a placeholder', () => {
    const query = compileQuery(String.raw`{ a: ["\$1", "$1.b", "$0", "$01", "US$1"] /* $2 */ }`);
    expect(query.bind()).to.deep.equal({ a: ['$1', '$1.b', '$0', '$01', 'US$1'] });
  });

  it('binds null, zero, false and the empty string', () => {
    const query = compileQuery('{ a: $1, b: $2, c: $3, d: $4 }');
    expect(query.bind({ $1: null, $2: 0, $3: false, $4: '' })).to.deep.equal({
      a: null,
      b: 0,
      c: false,
      d: '',
    });
  });

  it('refuses a missing, surplus or undefined parameter', () => {
    const query = compileQuery('{ a: $1 }');
    const missing = { code: 'INVALID_QUERY', message: '$1 is missing' };
    expectError(() => query.bind(), EncodeError, missing);
    expectError(() => query.bind({ $1: undefined }), EncodeError, missing);
    expectError(() => query.bind({ $2: 1 }), EncodeError, missing);
    expectError(() => query.bind(Object.create({ $1: 1 })), EncodeError, missing);
    expectError(() => query.bind({ $1: 1, $2: 2 }), EncodeError, { message: 'no placeholder $2' });
  });

  it('names the one surplus parameter among many', () => {
    const names = Array.from({ length: 50_000 }, (_, index) => `$${index + 1}`);
    const query = compileQuery(`{ a: [${names.slice(0, -1)}] }`);
    const parameters = Object.fromEntries(names.map((name) => [name, 1]));
    expectError(() => query.bind(parameters), EncodeError, { message: 'no placeholder $50000' });
  });

  it('says what it needs when it is called wrongly', () => {
    expectError(() => compileQuery({} as never), TypeError, { message: 'needs a string' });
    expectError(() => compileQuery('{ a: $1 }').bind(null as never), TypeError, { message: '{ $1: value }' });
  });

  it('skips the byte order mark of a file', () => {
    expect(compileQuery('\ufeff{ a: 1 }').bind()).to.deep.equal({ a: 1 });
  });

  it('remembers the last 500 texts', () => {
    const first = compileQuery('{ first: 1 }');
    for (let index = 0; index < 499; index++) compileQuery(`{ filler: ${index} }`);
    expect(compileQuery('{ first: 1 }')).to.equal(first);
    compileQuery('{ filler: "last" }');
    expect(compileQuery('{ first: 1 }')).to.not.equal(first);
  });

  it('does not remember a text of more than 8 KiB', () => {
    const longest = '{}'.padEnd(8192);
    expect(compileQuery(longest)).to.equal(compileQuery(longest));
    expect(compileQuery(`${longest} `)).to.not.equal(compileQuery(`${longest} `));
  });
});
