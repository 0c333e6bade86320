import { BSONRegExp, Binary, MinKey, Timestamp, serialize } from 'bson';
import { ParseError, marshal } from 'bson-mapper';
import { compileQuery } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectStored } from '../../support/bytes';
import { expectError } from '../../support/errors';

describe('shell syntax', () => {
  const parse = (text: string) => compileQuery(text).bind();

  it('takes the spellings of several shells in one text', () => {
    const text = `{a: NumberLong("8"), b: Long('8'), c: BinData(0,'AA=='), d: MinKey, e: /x/i, f: Timestamp(9,1)}`;
    expectStored(serialize(parse(text)), {
      a: 8n,
      b: 8n,
      c: new Binary(Buffer.of(0)),
      d: new MinKey(),
      e: new BSONRegExp('x', 'i'),
      f: new Timestamp({ t: 9, i: 1 }),
    });
  });

  it('takes comments, parentheses and semicolons around the query', () => {
    expect(parse('// before\n({ "a.b": `c`, /* within */ null: null, });; // after')).to.deep.equal({
      'a.b': 'c',
      null: null,
    });
  });

  it('keeps __proto__ as a key', () => {
    expectStored(serialize(parse('{ __proto__: { k: 1 } }')), new Map([['__proto__', { k: 1 }]]));
  });

  const MISTAKES: [string, number, number, string][] = [
    ['{\n  a: process.exit(1) }', 2, 6, 'process.exit(1)'],
    ['{ a: 1 || 1 }', 1, 6, '1 || 1'],
    ['{ a: b }', 1, 6, 'variables'],
    ['{ a: `${1}` }', 1, 6, 'plain string'],
    ['{ a: class {} }', 1, 6, 'not evaluated'],
    ['{ ...a }', 1, 3, '...a'],
    ['{ a: ObjectId("zz") }', 1, 6, '24 hex digits'],
    ['{ a: NumberLong(1.5) }', 1, 6, 'an int64'],
    ['{ a: /x/v }', 1, 6, 'flags'],
    ['{ a: [1,,2] }', 1, 6, 'hole'],
    ['{ a: 1, a: 2 }', 1, 9, 'twice'],
    ['{ "a\\0": 1 }', 1, 3, 'NUL'],
    ['{\r\n\r\n a: "\\ud800" }', 3, 5, 'lone surrogate'],
    ['{ a: 010 }', 1, 6, 'octal'],
    ['{ a: 9223372036854775808 }', 1, 6, 'out of its range'],
    ['{ a: NumberInt(1.0000000000000000001) }', 1, 6, 'an int32'],
    ['{ a: NumberInt(1e10) }', 1, 6, 'out of its range'],
    ['{ a: ISODate("2024-02-30") }', 1, 6, 'ISO 8601'],
    ['{ a: new Date(9000000000000000) }', 1, 6, 'beyond the range of Date'],
    ['{ a: { $date: { $numberLong: "-9000000000000000" } } }', 1, 6, 'beyond the range of Date'],
    ['{ a: undefined }', 1, 6, 'write null'],
    ['{ a: { $undefined: true } }', 1, 6, 'deprecated'],
    ['{ a: DBPointer("c", ObjectId()) }', 1, 6, 'DBPointer'],
    ['{ a: { $oid: $1 } }', 1, 14, 'use a constructor'],
    ['{ a: BinData(0) }', 1, 6, 'expected 2 arguments, found 1'],
    ['{ a: BinData(256, "") }', 1, 6, 'subtype'],
    ['{ a: UUID("00") }', 1, 6, '32 hex digits'],
    ['{ a: RegExp("x", "ii") }', 1, 6, 'flags'],
    ['{ a: /stack(/ }', 1, 7, 'invalid regular expression'],
    ['{ a: new Int8Array([1]) }', 1, 6, 'BSON values'],
    ['{ a: Binary.fromInt8Array(new Int8Array([128])) }', 1, 27, 'fit Int8Array'],
    ['{ a: Binary.fromFloat32Array(new Float32Array(["x"])) }', 1, 30, 'a double'],
    ['{ a: DBRef(1, 1) }', 1, 12, 'plain string'],
    ['{ a: DBRef("c", 1, "d", 1) }', 1, 25, 'a document'],
    ['{ a: DBRef("c", 1, { $id: 2 }) }', 1, 22, 'twice'],
    ['{ a: constructor("1") }', 1, 6, 'only constructors'],
    ['{ a: ObjectId["constructor"]("1") }', 1, 6, 'only constructors'],
    ['{ get a() {} }', 1, 3, 'a key, a colon and a value'],
    ['{ [a]: 1 }', 1, 4, 'plain string'],
    ['{ a.b: 1 }', 1, 4, '.b: 1'],
    ['new Map([["$1", 1]])', 1, 11, 'cannot be a key'],
    ['{ a: 1 }, { b: 1 }', 1, 11, 'nothing after'],
    ['{ a: 1 } /* open', 1, 10, 'unterminated comment'],
    ['', 1, 1, 'the end of the text'],
    ['{ $1: 1 }', 1, 3, 'cannot be a key'],
    ['{ a: 1 } b', 1, 10, 'nothing after'],
    ['{ a: ', 1, 6, 'the end of the text'],
    ['1', 1, 1, 'a document or an array'],
  ];
  for (const [text, line, column, message] of MISTAKES) {
    it(`says where ${JSON.stringify(text)} is wrong`, () =>
      void expectError(() => compileQuery(text), ParseError, { line, column, message }));
  }

  it('takes 200 levels, whatever stands in the last', () => {
    const nested = (value: string) => `${'{ a: '.repeat(200)}${value}${'}'.repeat(200)}`;
    let expected: object = new Timestamp({ t: 9, i: 1 });
    for (let level = 0; level < 200; level++) expected = { a: expected };
    for (const value of ['Timestamp({ t: 9, i: 1 })', '{ $timestamp: { t: 9, i: 1 } }'])
      expectStored(marshal(parse(nested(value))), expected);
    expectError(() => parse(nested('[]')), ParseError, { code: 'MAX_DEPTH', column: 1001 });
  });

  it('refuses nesting that would overflow the stack', () => {
    for (const opener of ['[', '{ a: ', '(', 'Long(', '{ $date: ', '- '])
      expectError(() => parse(`{ a: ${opener.repeat(50_000)}`), ParseError, { code: 'MAX_DEPTH' });
  });

  it('takes 1 MiB of text and no more', () => {
    const longest = '{ a: 1 }'.padEnd(2 ** 20);
    expect(parse(longest)).to.deep.equal({ a: 1 });
    expectError(() => parse(`${longest} `), ParseError, { code: 'MAX_SIZE' });
  });

  it('quotes only the start of a huge mistake', () => {
    const huge = '9'.repeat(500_000);
    for (const value of [huge, `0x${huge}`, `/(${huge}/`, `a${huge}`, `UUID(${huge})`, `Long(${huge})`]) {
      const { message } = expectError(() => parse(`{ a: ${value} }`), ParseError, { line: 1 });
      expect(message.length).to.be.below(400);
    }
  });
});
