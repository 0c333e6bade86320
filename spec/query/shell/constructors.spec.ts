import {
  BSONRegExp,
  BSONSymbol,
  Binary,
  Code,
  Double,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  serialize,
} from 'bson';
import { EncodeError, marshal } from 'bson-mapper';
import { compileQuery, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectStored, fromHex, hex } from '../../support/bytes';
import { expectError } from '../../support/errors';
import { H, ID, JAVA_TOKEN, OPTIONS, TOKEN, decimal } from '../../support/shop';

describe("the shell's values", () => {
  const parse = (text: string) => compileQuery(text).bind();
  const VALUES: [unknown, ...string[]][] = [
    [
      ID,
      `ObjectId("${H}")`,
      `new ObjectId('${H}')`,
      `ObjectId.createFromHexString('${H}')`,
      `{ $oid: '${H}' }`,
      `ObjectID('${H}')`,
      `ObjectId.createFromBase64('${Buffer.from(H, 'hex').toString('base64')}')`,
    ],
    [
      new ObjectId('000001000000000000000000'),
      'ObjectId.createFromTime(256)',
      'ObjectId.fromDate(new Date(256999))',
    ],
    [
      8,
      '8',
      '0x8',
      'NumberInt("8")',
      'Int32(8)',
      '(+8)',
      '0b1000',
      'NumberInt(8.0)',
      'Int32.fromString("8")',
      'NumberInt(80e-1)',
      '{ $numberInt: "8" }',
    ],
    [0, 'NumberInt()', 'NumberInt(0e-5)'],
    [new Double(3e9), '3000000000', '3e9'],
    [
      1_500_000n,
      'NumberLong(1.5e6)',
      'Long.fromString("1500000")',
      'Long.fromNumber(1500000)',
      'Long.fromInt(1500000)',
      'Long.fromBigInt(1500000n)',
      "Long('1500000', true)",
    ],
    [-2n, 'Long(-2, -1)', 'Long.fromBits(0xfffffffe, 0xffffffff)', '-2n', 'NumberLong(NumberInt(-2))'],
    [-(2n ** 63n), '-9223372036854775808', 'NumberLong("-9223372036854775808")'],
    [8n, 'NumberLong("8")', "Long('8')", 'Int64(8)', 'Long(8, 0)', '8n', '{ "$numberLong": "8" }'],
    [9007199254740993n, '9007199254740993', 'NumberLong(9007199254740993)', '9_007_199_254_740_993'],
    [new Double(1), '1.0', '1e0', 'Double(1)', "Double('1')"],
    [new Double(-0), '-0', '-0.0', 'Double(-0)'],
    [-Infinity, '-Infinity', 'Double("-Infinity")', '{ $numberDouble: "-Infinity" }'],
    [NaN, 'NaN'],
    [0.5, '.5', 'Double.fromString("0.5")'],
    [
      decimal('1.50'),
      'NumberDecimal("1.50")',
      'Decimal128("1.50")',
      'NumberDecimal(1.50)',
      'Decimal128.fromString("1.50")',
      'NumberDecimal(NumberDecimal("1.50"))',
    ],
    [
      new Date(Date.UTC(2024, 4, 17)),
      'ISODate("2024-05-17")',
      'new Date("2024-05-17T00:00:00")',
      'ISODate("2024-05-17T02:00:00+02:00")',
      'new Date(2024, 4, 17)',
      'new Date(1715904000000)',
      'new Date(1.715904e12)',
      'ISODate("20240517")',
      'ISODate("2024-05-17 00:00")',
      '{ $date: { $numberLong: "1715904000000" } }',
      '{ $date: "2024-05-17T00:00:00Z" }',
    ],
    [
      new Binary(Buffer.of(0)),
      "BinData(0,'AA==')",
      'HexData(0, "00")',
      "Binary.createFromBase64('AA==', 0)",
      'Binary(Buffer.from("00", "hex"), 0)',
      'Binary.createFromHexString("00")',
      'new Uint8Array([0])',
      '{ $binary: { base64: "AA==", subType: "00" } }',
      '{ $binary: "AA==", $type: "00" }',
    ],
    [Binary.fromInt8Array(Int8Array.of(1, -2)), 'Binary.fromInt8Array(new Int8Array([1, -2]))'],
    [new Binary(fromHex('2700 0000c03f'), 9), 'Binary.fromFloat32Array(new Float32Array([1.5]))'],
    [new Binary(fromHex('1003 f8'), 9), 'Binary.fromPackedBits(new Uint8Array([248]), 3)'],
    [new Binary(TOKEN.buffer, 5), `MD5('${TOKEN.toHexString(false)}')`],
    [TOKEN, `{ $uuid: '${TOKEN}' }`, `UUID("${TOKEN}")`, `UUID("${TOKEN.toHexString(false)}")`],
    [JAVA_TOKEN, `LegacyJavaUUID("${TOKEN}")`, `JUUID("{${TOKEN}}")`],
    [
      new Binary(fromHex('33221100 5544 7766 8899aabbccddeeff'), 3),
      `LegacyCSharpUUID("{${TOKEN}}")`,
      `CSUUID("${TOKEN}")`,
    ],
    [new Binary(TOKEN.buffer, 3), `LegacyPythonUUID("${TOKEN}")`, `PYUUID("${TOKEN}")`],
    [
      new Timestamp({ t: 9, i: 1 }),
      'Timestamp(9,1)',
      'Timestamp({ t: 9, i: 1 })',
      `Timestamp(Long('${9 * 2 ** 32 + 1}'))`,
      '{ $timestamp: { t: 9, i: 1 } }',
    ],
    [new Timestamp({ t: 2 ** 32 - 1, i: 0 }), 'Timestamp(4294967295)'],
    [new MinKey(), 'MinKey', 'MinKey()', '{ $minKey: 1 }'],
    [new MaxKey(), 'new MaxKey()'],
    [new BSONRegExp('\\d', 'i'), '/\\d/i', "RegExp('\\\\d', 'i')", "BSONRegExp('\\\\d', 'i')"],
    [new Code('x', { a: 1 }), "Code('x', { a: 1 })", '{ $code: "x", $scope: { a: 1 } }'],
    [new BSONSymbol('s'), "BSONSymbol('s')", "Symbol('s')"],
    [{ $ref: 'c', $id: 1, $db: 'd' }, "DBRef('c', 1, 'd')"],
    [
      { $ref: 'c', $id: ID, x: 1 },
      `DBRef('c', ObjectId('${H}'), { x: 1 })`,
      `DBRef('c', ObjectId('${H}'), undefined, { x: 1 })`,
    ],
    [{}, 'new Map()', 'new Map([])'],
    [{ $oid: 'x' }, "{ ['$oid']: 'x' }", "new Map([['$oid', 'x']])"],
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
    it(`include ${spellings[0].split('\n')[0]}`, () => {
      for (const spelling of spellings) {
        const query = parse(`{ v: ${spelling} };`);
        expect(hex(serialize(query)), spelling).to.equal(hex(serialize({ v: value })));
        expectStored(marshal(query, OPTIONS), { v: value });
      }
    });
  }

  it('include a new date and a new id at each bind', () => {
    const query = compileQuery('{ at: new Date(), id: ObjectId() }');
    const [first, second] = [query.bind(), query.bind()];
    expect(first.at).to.be.instanceOf(Date).and.not.equal(second.at);
    expect(String(first.id)).to.not.equal(String(second.id));
  });

  it('are made from bound arguments', () => {
    const query = mql`{
      id: ObjectId(${ID}), token: LegacyJavaUUID(${TOKEN}), n: NumberLong(${Long.fromInt(8)}),
      at: ISODate(${'1970-01-02'}), name: RegExp(${'^a'}, 'i'), ref: DBRef(${'c'}, ${ID}),
    }`;
    expectStored(serialize(query), {
      id: ID,
      token: JAVA_TOKEN,
      n: 8n,
      at: new Date(86_400_000),
      name: new BSONRegExp('^a', 'i'),
      ref: { $ref: 'c', $id: ID },
    });
  });

  it('keep the value of a bound integer past 2 ** 53', () => {
    expectStored(serialize(mql`{ n: NumberLong(${2 ** 60}) }`), { n: 2n ** 60n });
  });

  it('include RegExp of a literal, with its own flags or new ones', () => {
    expectStored(serialize(mql`{ a: RegExp(/x/i), b: new RegExp(/x/i, 'm') }`), { a: /x/i, b: /x/m });
  });

  it('include a vector of single bits', () => {
    // The type of packed bits, five bits of padding, and 10100000.
    expectStored(serialize(mql`{ v: Binary.fromBits([1, 0, 1]) }`), {
      v: new Binary(Buffer.of(0x10, 5, 0xa0), 9),
    });
  });

  it('drop no key of a timestamp', () => {
    expectError(() => mql`{ a: Timestamp(${{ t: 1, i: 2, x: 3 }}) }`, EncodeError, {
      message: 'only the keys t and i',
    });
  });

  it('name the path of a bound argument that does not fit', () => {
    expectError(() => mql`{ a: [ObjectId(${{ $gt: '' }})] }`, EncodeError, {
      path: ['a', 0],
      message: 'a string',
    });
    expectError(() => mql`{ a: NumberInt(${1.5}) }`, EncodeError, { path: ['a'], message: 'an int32' });
  });

  it('guard what is bound in a DBRef, which $elemMatch reads as a filter', () => {
    expectError(() => mql`{ a: { $elemMatch: DBRef('c', ${{ $gt: '' }}) } }`, EncodeError, {
      code: 'INVALID_QUERY',
      path: ['a', '$elemMatch', '$id'],
    });
  });
});
