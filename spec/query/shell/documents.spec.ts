import { inspect } from 'node:util';
import {
  BSONRegExp,
  Binary,
  Code,
  DBRef,
  Decimal128,
  Double,
  Long,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
  serialize,
} from 'bson';
import { BsonField, DecodeError, ParseError, RawDocument, t } from 'bson-mapper';
import { fromShellStream } from 'bson-mapper/query';
import { expect } from 'chai';
import { hex } from '../../support/bytes';

const ID = new ObjectId('65e6e6180123456789abcdef');
const AT = new Date('2024-03-05T09:30:00Z');
const GUID = '00112233-4455-6677-8899-aabbccddeeff';
const legacy = (digits: string) => Binary.createFromHexString(digits, 3);

async function read(chunks: Iterable<string | Uint8Array>, options = {}) {
  const documents: string[] = [];
  const errors: string[] = [];
  const onError = (error: Error) => errors.push(error.message);
  try {
    for await (const { bytes } of fromShellStream(chunks, RawDocument, { ...options, onError }))
      documents.push(hex(bytes));
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    errors.push(`thrown: ${error.message}`);
  }
  return { documents, errors };
}

/** Whole, and a byte at a time. */
async function expectRead(text: string, documents: object[], errors: RegExp[] = []) {
  const found = await read([text]);
  expect(found.errors).to.have.length(errors.length, found.errors.join('\n'));
  errors.forEach((error, index) => expect(found.errors[index]).to.match(error));
  expect(found.documents).to.deep.equal(documents.map((document) => hex(serialize(document))));
  expect(await read(Array.from(Buffer.from(text), (byte) => Uint8Array.of(byte)))).to.deep.equal(found);
}

describe('fromShellStream', () => {
  it('reads what Studio 3T writes', () =>
    expectRead(
      `/* 1 */\n{ "_id" : ObjectId("${ID}"), "n" : NumberInt(3), "at" : ISODate("2024-03-05T09:30:00.000+0000") }\n` +
        `// ----------\n{ \n    "n" : NumberLong(9007199254740993), \n    "x" : 3.0, \n    "d" : NumberDecimal("1.10")\n}`,
      [
        { _id: ID, n: 3, at: AT },
        { n: 9_007_199_254_740_993n, x: new Double(3), d: new Decimal128('1.10') },
      ],
    ));

  it('reads what Robo 3T writes', () =>
    expectRead(
      `/* 1 */\r\n{\r\n    "a" : LUUID("${GUID}"),\r\n    "b" : NUUID("${GUID}")\r\n}\r\n\r\n` +
        `/* 2 */\r\n{\r\n    "r" : /(?i)a++/x,\r\n    "f" : function (a) { return a / 2 + '}'; }\r\n}`,
      [
        { a: legacy('00112233445566778899aabbccddeeff'), b: legacy('33221100554477668899aabbccddeeff') },
        { r: new BSONRegExp('(?i)a++', 'x'), f: new Code("function (a) { return a / 2 + '}'; }") },
      ],
    ));

  it('reads what mongosh prints, which is what util.inspect makes of the values', async () => {
    const documents = [
      {
        _id: ID,
        at: AT,
        'a-b': ["it's", `"it's"`, '`"\'', '\x00\x1b\t\\', 'é😀'],
        größe: `${'a long line '.repeat(8)}\n`.repeat(3),
        numbers: [1, -0, 1.5, 3e9, 2 ** 60, 1e20, 1e21, NaN, -Infinity, Long.MAX_VALUE],
      },
      {
        others: [
          new UUID(GUID),
          new Binary(Buffer.of(1), 128),
          new Timestamp({ t: 9, i: 1 }),
          new MinKey(),
          null,
          true,
        ],
        code: new Code(`${'x'.repeat(80)}\n`.repeat(2)),
        ref: new DBRef('c', ID, 'd'),
        pattern: new BSONRegExp('[/}"]\\/', 'is'),
      },
    ];
    await expectRead(inspect(documents, { depth: null }), documents);
  });

  it('reads Extended JSON, in any quotes', () =>
    expectRead(
      `{"a":3000000000,"b":{"$regex":"x","$options":"i"},}\n{ a: { '$oid': '${ID}' }, 7: +Infinity }`,
      [
        { a: 3_000_000_000n, b: /x/i },
        new Map<string, unknown>([
          ['a', ID],
          ['7', Infinity],
        ]),
      ],
    ));

  it('reads undefined as the type of that name', async () =>
    expect((await read(['{ a: undefined }'])).documents).to.deep.equal(['0800000006610000']));

  for (const text of [
    '[{"a":1},{"a":2},]',
    '// note\n[{"a":1}, /* ] */ {"a":2} // it\'s }\n];',
    '{a:1},\n{a:2};// end',
    '[ { a: 1 } ]\n[ { a: 2 } ]',
    '\ufeff/** { **/{ /*/ " */ a /**/ : // }\n 1, }{ a: 2 /*\n{ */ }',
  ])
    it(`finds the documents of ${JSON.stringify(text)}`, () => expectRead(text, [{ a: 1 }, { a: 2 }]));

  const BAD_RECORDS: [string, RegExp][] = [
    ['{ a: [1, ObjectId("zz")] }', /line 2, column 10, document 1, at a\[1\]: .*24 hex digits/],
    ['{ a: process.exit(1) }', /only constructors/],
    ['{ a: `${1}` }', /not evaluated/],
    ['{ a: 2024-10-15 }', /quotes missing/],
    ['{ a: "C:\\data" }', /column 9.*unknown escape/],
    ['{ a: "\\01" }', /unknown escape/],
    ["{ a: 'open }", /closing quote/],
    ["{ a: 'x' + 1 }", /expected a string/],
    ['{ a: 1,, }', /expected a key/],
    ['{ a: [Object] }', /left out/],
    ['{ a: [ 1, ... 5 more items ] }', /left out/],
    ["{ a: 'x'... 5 more characters }", /left out/],
    ['Type "it" for more', /documents may be missing/],
    ['```json', /Markdown fence/],
    ['rs0 [primary] test> db.c.find({ a: 3 }, { b: 1 })', /expected a document/],
  ];
  for (const [line, error] of BAD_RECORDS)
    it(`reports ${line}, and reads on`, () =>
      expectRead(`{ a: 1 }\n${line}\n{ a: 2 }`, [{ a: 1 }, { a: 2 }], [error]));

  it('throws where the next document cannot be found', async () => {
    await expectRead('{ a: 1 } /* 2', [{ a: 1 }], [/thrown.*cut short.*comment/]);
    await expectRead('{ a: 1 } / { a: 2 }', [{ a: 1 }], [/thrown.*found a slash/]);
    await expectRead('[{ a: 1 }, { a: Long(', [{ a: 1 }], [/thrown.*cut short/]);
    await expectRead('[{ a: 1 }, ... 9 more items ]', [{ a: 1 }], [/thrown.*left out/]);
  });

  it('reads a class, and asks for no chunk before it is needed', async () => {
    class Item {
      @BsonField(t.int32) n = 0;
    }
    const chunks = ['[{ n: NumberInt(3) },', '{ n: "4" },', '{ n: 5 }]'];
    const items = fromShellStream(
      (function* () {
        while (chunks.length > 0) yield chunks.shift()!;
      })(),
      Item,
    );
    expect((await items.next()).value)
      .to.be.instanceOf(Item)
      .and.include({ n: 3 });
    expect(chunks).to.have.length(2);
    expect(await items.next().catch((error) => error))
      .to.be.instanceOf(DecodeError)
      .and.include({ index: 1 });
  });

  it('keeps to its limits', async () => {
    const errorOf = async (text: string, options = {}) => (await read([text], options)).errors.join();
    const binary = `{ a: BinData(0, "${'A'.repeat(2 ** 21)}") }`;
    expect(await errorOf(binary)).to.equal('');
    expect(await errorOf(binary, { maxSize: 100 })).to.include('the most that maxSize allows');
    expect(await errorOf('{ a: { b: DBRef("c", 1) } }', { maxDepth: 2 })).to.include('maxDepth');
    expect(await errorOf(`{ a: ${'Long('.repeat(50_000)} }`)).to.include('nesting');
    expect(await errorOf(`{ a: Uint8Array([${','.repeat(2 ** 20)}]) }`)).to.include('tokens');
  });
});
