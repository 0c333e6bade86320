import { BSONRegExp, Double, MinKey, Timestamp } from 'bson';
import { BSONUndefined, DBPointer, DatetimeMS, EncodeError, RawDocument, marshal } from 'bson-mapper';
import { compileQuery, toShell } from 'bson-mapper/query';
import { expect } from 'chai';
import fc from 'fast-check';
import { expectStored, hex } from '../../support/bytes';
import { expectError } from '../../support/errors';
import { SEEDED, storedDocuments } from '../../support/random-documents';
import { H, ID, JAVA_TOKEN, Money, OPTIONS, TOKEN, decimal } from '../../support/shop';

describe('toShell', () => {
  it("prints mongosh's constructors", () => {
    expect(toShell({ _id: ID, 'a.b': [8n, new Double(4), /x/i] })).to.equal(
      `{ _id: ObjectId('${H}'), 'a.b': [Long('8'), Double(4), /x/i] }`,
    );
  });

  const PRINTED: [unknown, string][] = [
    [1.5, '1.5'],
    [-0, 'Double(-0)'],
    [3e9, 'Double(3000000000)'],
    [-Infinity, '-Infinity'],
    [decimal('1.50'), "Decimal128('1.50')"],
    [new Date(0), "ISODate('1970-01-01T00:00:00.000Z')"],
    [new Date(-8.64e15), 'new Date(-8640000000000000)'],
    [TOKEN, `UUID('${TOKEN}')`],
    [Uint8Array.of(0), "BinData(0, 'AA==')"],
    [new BSONRegExp('a.b', 's'), "BSONRegExp('a.b', 's')"],
    [new BSONRegExp('a/b'), "BSONRegExp('a/b', '')"],
    [new Timestamp({ t: 9, i: 1 }), 'Timestamp({ t: 9, i: 1 })'],
    [new MinKey(), 'MinKey()'],
    ['it\'s "a"\n', String.raw`'it\'s "a"\n'`],
    ['$1', String.raw`'\$1'`],
    [new Map().set('b', 1).set('2', []), "new Map([['b', 1], ['2', []]])"],
  ];
  for (const [value, text] of PRINTED) {
    it(`prints ${text}`, () => void expect(toShell(value)).to.equal(text));
  }

  it('prints a long container a part a line', () => {
    const long = 'x'.repeat(80);
    expect(toShell({ a: [long], b: { c: 1 } })).to.equal(`{\n  a: [\n    '${long}'\n  ],\n  b: { c: 1 }\n}`);
  });

  it('prints values as the options store them', () => {
    expect(toShell([TOKEN, new Money('2')], OPTIONS)).to.equal(
      `[BinData(3, '${JAVA_TOKEN.toString('base64')}'), Decimal128('2')]`,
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
    for (const a of [new BSONUndefined(), new DBPointer('c', ID), new DatetimeMS(9_000_000_000_000_000n)])
      expectError(() => toShell({ a }), EncodeError, { code: 'UNSUPPORTED_TYPE', path: ['a'] });
  });
});
