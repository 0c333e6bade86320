import { inspect } from 'node:util';
import { BSONRegExp, Binary, Double, EJSON, serialize } from 'bson';
import {
  DecodeError,
  EncodeError,
  ParseError,
  RawDocument,
  type RawValue,
  fromEJSON,
  toEJSON,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { expectStored, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED, scalars, storedDocuments } from '../support/random-documents';
import { H, ID, Money, OPTIONS, Order, make } from '../support/shop';

describe('Extended JSON', () => {
  const bytesOf = (text: string, options = {}) => fromEJSON(text, RawDocument, options).bytes;
  const values = {
    n: 2n ** 53n + 1n,
    d: new Double(1),
    at: new Date(1e12),
    b: new Binary(Buffer.of(1), 128),
    r: new BSONRegExp('a', 'i'),
  };

  const SPELLINGS = {
    relaxed:
      '{"n":9007199254740993,"d":1.0,"at":{"$date":"2001-09-09T01:46:40Z"},"b":{"$binary":{"base64":"AQ==","subType":"80"}},"r":{"$regularExpression":{"pattern":"a","options":"i"}}}',
    canonical: EJSON.stringify(values, { relaxed: false }),
    legacy:
      '{"n":{"$numberLong":"9007199254740993"},"d":1.0,"at":{"$date":1000000000000},"b":{"$binary":"AQ==","$type":"80"},"r":{"$regex":"a","$options":"i"}}',
  };
  for (const [mode, text] of Object.entries(SPELLINGS)) {
    it(`writes and reads the ${mode} mode without loss`, () => {
      expect(toEJSON(values, { mode: mode as never })).to.equal(text);
      expectStored(bytesOf(text), values);
    });
  }

  it('turns the legacy forms off when a mode is given', () => {
    expectError(() => fromEJSON('{"a":{"$date":42}}', { mode: 'relaxed' }), ParseError, { path: ['a'] });
    expect(fromEJSON('{"a":{"$regex":"x","$options":""}}', { mode: 'canonical' })).to.deep.equal({
      a: { $regex: 'x', $options: '' },
    });
  });

  for (const [text, v] of Object.entries({
    NaN: NaN,
    Infinity: Infinity,
    '+Infinity': Infinity,
    '-Infinity': -Infinity,
    '{"$date":"2024-03-05T9:30:00Z"}': new Date('2024-03-05T09:30:00Z'),
  })) {
    it(`reads ${text} as a legacy form`, () => {
      for (const mode of [undefined, 'legacy']) expectStored(bytesOf(`{"v":${text}}`, { mode }), { v });
      for (const mode of ['relaxed', 'canonical'])
        expectError(() => bytesOf(`{"v":${text}}`, { mode }), ParseError, { path: ['v'] });
    });
  }

  it('reads back any document that it prints', () => {
    const property = fc.property(storedDocuments, fc.constantFrom(0, 2), (bytes, indent) => {
      expect(hex(bytesOf(toEJSON(new RawDocument(bytes), { mode: 'canonical', indent })))).to.equal(
        hex(bytes),
      );
    });
    fc.assert(property, SEEDED);
  });

  it('goes through classes and codecs', () => {
    const order = make(Order, { id: H, netWeight: 4, cost: new Money('1.50') });
    const text = `{"_id":{"$oid":"${H}"},"tier":"basic","net_weight":4.0,"cost":{"$numberDecimal":"1.50"}}`;
    expect(toEJSON(order, OPTIONS)).to.equal(text);
    expect(fromEJSON(text, Order, { ...OPTIONS, mode: 'relaxed' })).to.deep.equal(order);
    expectError(() => fromEJSON(`{"_id":{"$oid":"${H}"},"fee":"1"}`, Order, OPTIONS), DecodeError, {
      path: ['fee'],
      documentId: ID,
    });
  });

  it('indents and escapes as JSON.stringify does', () => {
    const value = { a: [1, { 'b"\n': 'é\\' }, []], c: {} };
    expect(toEJSON(value, { indent: 2 })).to.equal(JSON.stringify(value, null, 2));
    expect(toEJSON(value, { indent: '\t' })).to.equal(JSON.stringify(value, null, '\t'));
  });

  it('keeps key order, and __proto__ as data', () => {
    expect([
      ...fromEJSON<Map<string, unknown>>('{"b":1,"2":2}', { documentClass: Map }).keys(),
    ]).to.deep.equal(['b', '2']);
    const result = fromEJSON('{"__proto__":{"k":1}}');
    expect([Object.keys(result), result.k]).to.deep.equal([['__proto__'], undefined]);
  });

  it('refuses to print a key that would read back as a type', () => {
    expectError(() => toEJSON({ a: { $oid: H } }), EncodeError, { code: 'INVALID_KEY', path: ['a', '$oid'] });
  });

  const MISTAKES: [string, number, number, string][] = [
    ['{"a":\r\n  nope}', 2, 3, '"nope"'],
    ['{"a":{"$date":"garbage"}}', 1, 6, 'ISO 8601'],
    ['{"a":{"$date":"2023-02-30"}}', 1, 6, 'ISO 8601'],
    ['{"a":{"$numberInt":"x"}}', 1, 6, 'an int32'],
    ['{"a":18446744073709551617}', 1, 6, 'past int64'],
    ['{"a":1,}', 1, 8, 'a key'],
    ['{"a":1} x', 1, 9, 'nothing after'],
    ['[]', 1, 1, 'a document'],
  ];
  for (const [text, line, column, message] of MISTAKES) {
    it(`says where ${JSON.stringify(text)} is wrong`, () =>
      void expectError(() => fromEJSON(text), ParseError, { line, column, message }));
  }

  it('reads a file with a byte order mark, or in UTF-16', () => {
    const text = '\ufeff{"a":"é🎉"}\r\n';
    for (const input of [text, Buffer.from(text), Buffer.from(text, 'utf16le')])
      expect(fromEJSON(input)).to.deep.equal({ a: 'é🎉' });
  });

  it('says where the bytes of a file stop being text, not counting a byte order mark', () => {
    const latin1 = Buffer.from('\xef\xbb\xbf{"a":"\xe9"}', 'latin1');
    expectError(() => fromEJSON(latin1), ParseError, { code: 'INVALID_UTF8', line: 1, column: 7 });
    const odd = Buffer.from('\ufeff{\n"a"', 'utf16le').subarray(0, -1);
    expectError(() => fromEJSON(odd), ParseError, { line: 2, column: 3, message: 'cut short' });
  });

  it('refuses a wrong mode or indent', () => {
    for (const indent of [-1, 1.5, 11, 1e9, '--', ' '.repeat(11)])
      expectError(() => toEJSON({}, { indent }), TypeError, { message: 'indent' });
    expectError(() => toEJSON({}, { mode: 'strict' as never }), TypeError, { message: 'mode' });
    expectError(() => fromEJSON('{}', { mode: 'strict' as never }), TypeError, { message: 'mode' });
  });

  it('goes through hooks, once each', () => {
    const calls: string[] = [];
    class Tags {
      names: string[] = [];
      getBSON() {
        calls.push('get');
        return { tags: this.names.join() };
      }
      setBSON(raw: RawValue) {
        calls.push('set');
        this.names = (raw.unmarshal() as any).tags.split(',');
      }
    }
    const tags = fromEJSON('{"tags":"a,b"}', Tags);
    expect([tags.names, toEJSON(tags), calls]).to.deep.equal([['a', 'b'], '{"tags":"a,b"}', ['set', 'get']]);
  });

  it('prints what bson reads as the same values, and reads what bson prints', () => {
    // `bson` cannot read a UUID of another length than 16.
    const readable = scalars.filter(
      (value) => !(value instanceof Binary && value.sub_type === 4 && value.length() !== 16),
    );
    const stored = fc.dictionary(fc.constantFrom('a', 'b', 'é'), readable, { noNullPrototype: true });
    const property = fc.property(stored, (document) => {
      const ours = toEJSON(new RawDocument(serialize(document)), { mode: 'canonical' });
      expectStored(serialize(EJSON.parse(ours, { relaxed: false })), document);
      expectStored(bytesOf(EJSON.stringify(document, { relaxed: false })), document);
    });
    fc.assert(property, SEEDED);
  });

  it('is how a raw document shows in the console', () => {
    expect(inspect(new RawDocument(serialize({ a: [1, 'x'] })))).to.equal('RawDocument {"a":[1,"x"]}');
  });
});
