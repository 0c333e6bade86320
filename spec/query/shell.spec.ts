import { BSONRegExp, BSONSymbol, Binary, Code, Double, MaxKey, MinKey, Timestamp, serialize } from 'bson';
import { BSONUndefined, EncodeError, ParseError, RawDocument, marshal } from 'bson-mapper';
import { compileQuery, mql, toShell } from 'bson-mapper/query';
import { expect } from 'chai';
import fc from 'fast-check';
import { expectStored, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED, storedDocuments } from '../support/random-documents';
import { H, ID, JAVA_TOKEN, OPTIONS, TOKEN, decimal } from '../support/shop';

describe('shell syntax', () => {
  const parse = (text: string) => compileQuery(text).bind();
  const VALUES: [unknown, ...string[]][] = [
    [
      ID,
      `ObjectId("${H}")`,
      `new ObjectId('${H}')`,
      `ObjectId.createFromHexString('${H}')`,
      `{ $oid: '${H}' }`,
    ],
    [8, '8', '0x8', 'NumberInt("8")', 'Int32(8)', '(+8)'],
    [8n, 'NumberLong("8")', "Long('8')", 'Int64(8)', 'Long(8, 0)', '8n', '{ "$numberLong": "8" }'],
    [9007199254740993n, '9007199254740993', 'NumberLong(9007199254740993)', '9_007_199_254_740_993'],
    [new Double(1), '1.0', '1e0', 'Double(1)', "Double('1')"],
    [new Double(-0), '-0', '-0.0', 'Double(-0)'],
    [-Infinity, '-Infinity'],
    [decimal('1.50'), 'NumberDecimal("1.50")', 'Decimal128("1.50")', 'NumberDecimal(1.50)'],
    [
      new Date(Date.UTC(2024, 4, 17)),
      'ISODate("2024-05-17")',
      'new Date("2024-05-17T00:00:00")',
      'ISODate("2024-05-17T02:00:00+02:00")',
      'new Date(2024, 4, 17)',
      'new Date(1715904000000)',
      '{ $date: "2024-05-17T00:00:00Z" }',
    ],
    [
      new Binary(Buffer.of(0)),
      "BinData(0,'AA==')",
      'HexData(0, "00")',
      "Binary.createFromBase64('AA==', 0)",
      'Binary(Buffer.from("00", "hex"), 0)',
    ],
    [Binary.fromInt8Array(Int8Array.of(1, -2)), 'Binary.fromInt8Array(new Int8Array([1, -2]))'],
    [TOKEN, `UUID("${TOKEN}")`, `UUID("${TOKEN.toHexString(false)}")`],
    [JAVA_TOKEN, `LegacyJavaUUID("${TOKEN}")`],
    [new Timestamp({ t: 9, i: 1 }), 'Timestamp(9,1)', 'Timestamp({ t: 9, i: 1 })'],
    [new MinKey(), 'MinKey', 'MinKey()', '{ $minKey: 1 }'],
    [new MaxKey(), 'new MaxKey()'],
    [new BSONRegExp('\\d', 'i'), '/\\d/i', "RegExp('\\\\d', 'i')", "BSONRegExp('\\\\d', 'i')"],
    [new Code('x', { a: 1 }), "Code('x', { a: 1 })", '{ $code: "x", $scope: { a: 1 } }'],
    [new BSONSymbol('s'), "BSONSymbol('s')"],
    [{ $ref: 'c', $id: 1, $db: 'd' }, "DBRef('c', 1, 'd')"],
    ['$1', '"\\$1"'],
    [{ $regex: 'a', $options: 'i' }, '{ $regex: "a", $options: "i" }'],
    [
      new Map([
        ['b', 1],
        ['2', [2]],
      ] as never),
      '{ b: 1, // a comment\n 2: [2,], }',
    ],
  ];
  for (const [value, ...spellings] of VALUES) {
    it(`reads ${spellings[0].split('\n')[0]}`, () => {
      for (const spelling of spellings) {
        const query = parse(`{ v: ${spelling} };`);
        expect(hex(serialize(query)), spelling).to.equal(hex(serialize({ v: value })));
        expectStored(marshal(query, OPTIONS), { v: value });
      }
    });
  }

  it('makes a new date and a new id at each bind', () => {
    const query = compileQuery('{ at: new Date(), id: ObjectId() }');
    const [first, second] = [query.bind(), query.bind()];
    expect(first.at).to.be.instanceOf(Date).and.not.equal(second.at);
    expect(String(first.id)).to.not.equal(String(second.id));
  });

  it('keeps __proto__ as a key', () => {
    expectStored(serialize(parse('{ __proto__: { k: 1 } }')), new Map([['__proto__', { k: 1 }]]));
  });

  const MISTAKES: [string, number, number, string][] = [
    ['{\n  a: process.exit(1) }', 2, 6, 'process.exit(1)'],
    ['{ a: 1 + 1 }', 1, 6, '1 + 1'],
    ['{ a: b }', 1, 6, 'variables'],
    ['{ a: `${1}` }', 1, 6, 'plain string'],
    ['{ a: () => 1 }', 1, 6, 'not evaluated'],
    ['{ ...a }', 1, 3, '...a'],
    ['{ a: ObjectId("zz") }', 1, 6, '24 hex digits'],
    ['{ a: NumberLong(1.5) }', 1, 6, 'an int64'],
    ['{ a: /x/g }', 1, 6, 'flags'],
    ['{ a: [1,,2] }', 1, 6, 'hole'],
    ['{ a: 1, a: 2 }', 1, 1, 'twice'],
    ['{ $1: 1 }', 1, 3, 'cannot be a key'],
    ['{ a: 1 } b', 1, 10, 'nothing after'],
    ['{ a: ', 1, 6, 'the end of the text'],
    ['1', 1, 1, 'a document or an array'],
  ];
  for (const [text, line, column, message] of MISTAKES) {
    it(`says where ${JSON.stringify(text)} is wrong`, () =>
      void expectError(() => compileQuery(text), ParseError, { line, column, message }));
  }

  it('refuses an interpolation that is no whole value', () => {
    expectError(() => mql`{ a: "x${1}" }`, ParseError, { message: 'whole value' });
    expectError(() => mql`{ ${'a'}: 1 }`, ParseError, { message: 'cannot be a key' });
    expectError(() => mql`{ a: $1 }`, ParseError, { message: 'compileQuery' });
  });
});

describe('toShell', () => {
  it("prints mongosh's constructors", () => {
    expect(toShell({ _id: ID, 'a.b': [8n, new Double(4), /x/i] })).to.equal(
      `{ _id: ObjectId('${H}'), 'a.b': [Long('8'), Double(4), /x/i] }`,
    );
  });

  it('prints what parses back to the same bytes', () => {
    const property = fc.property(storedDocuments, (bytes) => {
      expect(hex(marshal(compileQuery(toShell(new RawDocument(bytes))).bind()))).to.equal(hex(bytes));
    });
    fc.assert(property, { ...SEEDED, numRuns: 500 });
  });

  it('keeps a plain key that looks like Extended JSON', () => {
    expectStored(marshal(compileQuery(toShell({ a: { $oid: H } })).bind()), { a: { $oid: H } });
  });

  it('refuses what mongosh cannot write', () => {
    expectError(() => toShell({ a: new BSONUndefined() }), EncodeError, {
      code: 'UNSUPPORTED_TYPE',
      path: ['a'],
    });
  });
});
