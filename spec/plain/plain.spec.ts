import { BSONRegExp, BSONSymbol, Binary, Code, Double, Int32, MaxKey, MinKey, serialize } from 'bson';
import {
  BsonField,
  DecodeError,
  EncodeError,
  Long,
  Timestamp,
  fromPlain,
  marshal,
  t,
  toPlain,
  unmarshal,
  DatetimeMS,
  UUID,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith } from '../support/box';
import { expectStored } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED } from '../support/random-documents';
import { samples } from '../support/random-schemas';
import { Disc, H, ID, Line, Money, OPTIONS, Order, TOKEN, decimal, make } from '../support/shop';

describe('toPlain and fromPlain', () => {
  const order = () =>
    make(Order, {
      id: H,
      cost: new Money('1.50'),
      due: new Date(0),
      token: new UUID(TOKEN.toHexString()),
      tags: null,
      lines: [new Line()],
      part: new Disc(),
      scores: new Map([['a', 1]]),
    });
  const body = {
    id: H,
    tier: 'basic',
    cost: '1.50',
    due: '1970-01-01T00:00:00.000Z',
    token: `${TOKEN}`,
    tags: null,
    lines: [{ sku: '', quantity: 1 }],
    part: { kind: 'disc', radius: 1 },
    scores: { a: 1 },
  };

  it('use property names and JSON-safe values', () => {
    expect(toPlain(order(), OPTIONS)).to.deep.equal(body);
    expect(toPlain([order()], OPTIONS)).to.deep.equal([body]);
    expect(fromPlain(body, Order, OPTIONS)).to.deep.equal(order());
  });

  const FORMS: [any, unknown, unknown][] = [
    [t.int64, 2n ** 53n + 1n, '9007199254740993'],
    [Long, Long.fromNumber(7), '7'],
    [t.double, NaN, 'NaN'],
    [t.decimal, decimal('1.50'), '1.50'],
    [t.objectId, ID, H],
    [t.bytes, Uint8Array.of(1, 2), 'AQI='],
    [t.vector('int8'), Int8Array.of(-1), [-1]],
    [t.datetimeMS, new DatetimeMS(9e15), '9000000000000000'],
    [t.set(t.enum(['a', 1])), new Set(['a', 1]), ['a', 1]],
    [t.tuple(t.boolean, t.nullable(t.string)), [true, null], [true, null]],
    [Timestamp, new Timestamp({ t: 9, i: 1 }), { $timestamp: { t: 9, i: 1 } }],
    [t.int64Number, 2 ** 40, 2 ** 40],
    [t.number, -Infinity, '-Infinity'],
    [Int32, new Int32(4), 4],
    [Double, new Double(4), 4],
    [t.uuidString, `${TOKEN}`, `${TOKEN}`],
    [t.datetime, new Date(5), '1970-01-01T00:00:00.005Z'],
    [t.binary(128), Uint8Array.of(255), '/w=='],
    [t.vector('float32'), Float32Array.of(0.5, NaN), [0.5, 'NaN']],
    [t.vector('packedBit'), Uint8Array.of(1), { $binary: { base64: 'EAAB', subType: '09' } }],
    [t.record(t.int64), { a: 1n }, { a: '1' }],
    [RegExp, /a/i, { $regularExpression: { pattern: 'a', options: 'i' } }],
    [BSONRegExp, new BSONRegExp('a', 'x'), { $regularExpression: { pattern: 'a', options: 'x' } }],
    [Binary, new Binary(Buffer.of(1), 128), { $binary: { base64: 'AQ==', subType: '80' } }],
    [Code, new Code('f'), { $code: 'f' }],
    [BSONSymbol, new BSONSymbol('s'), { $symbol: 's' }],
    [MinKey, new MinKey(), { $minKey: 1 }],
    [MaxKey, new MaxKey(), { $maxKey: 1 }],
    [[t.union(t.string, t.objectId)], [H, ID], [H, { $oid: H }]],
    [
      t.any,
      { a: [1.5, 2n, new Date(0)] },
      { a: [1.5, { $numberLong: '2' }, { $date: '1970-01-01T00:00:00.000Z' }] },
    ],
  ];
  for (const [type, value, json] of FORMS) {
    it(`spell ${JSON.stringify(json)}`, () => {
      const Box = classWith({ value: type });
      expect(toPlain(Object.assign(new Box(), { value }))).to.deep.equal({ value: json });
      expect(fromPlain<any>({ value: json }, Box).value).to.deep.equal(value);
    });
  }

  it('spell Temporal values as their own strings', () => {
    const plain = { day: '2024-05-17', time: '2024-05-17T09:30:00', at: '2024-05-17T09:30:00Z' };
    const times = fromPlain<any>(
      plain,
      classWith({ day: t.plainDate, time: t.plainDateTime, at: t.instant }),
    );
    expectStored(marshal(times), {
      day: new Date('2024-05-17'),
      time: new Date(plain.at),
      at: new Date(plain.at),
    });
    expect(toPlain(times)).to.deep.equal(plain);
  });

  it('give back the same bytes through JSON, for random classes', () => {
    // JSON has no way to spell -0.
    const hasMinusZero = (json: unknown) =>
      JSON.stringify(json, (_, value) => (Object.is(value, -0) ? '\0-0' : value)).includes('\\u0000-0');
    const property = fc.property(samples, ({ type, pairs }) => {
      for (const { value, stored } of pairs) {
        const plain = toPlain(value);
        if (!hasMinusZero(plain))
          expectStored(marshal(fromPlain<object>(JSON.parse(JSON.stringify(plain)), type)), stored);
      }
    });
    fc.assert(property, SEEDED);
  });

  it('show no hidden field and no kept unknown one, at any depth', () => {
    class User {
      @BsonField(t.string) name = '';
      @BsonField(t.string, { hidden: true }) password?: string;
    }
    const user = unmarshal(serialize({ name: 'a', password: 'p', ssn: 1 }), User);
    expect(toPlain({ users: new Map([['x', user]]) })).to.deep.equal({ users: { x: { name: 'a' } } });
    expect(fromPlain({ password: 'p' }, User).password).to.equal('p');
  });

  it('let no undeclared key through to storage', () => {
    const hostile = JSON.parse('{ "sku": "a", "q": 9, "admin": true, "__proto__": { "quantity": 7 } }');
    expectStored(marshal(fromPlain(hostile, Line)), { sku: 'a', q: 1n });
    expectError(() => fromPlain(hostile, Line, { unknownFields: 'error' }), DecodeError, {
      code: 'UNKNOWN_FIELD',
      path: ['q'],
    });
  });

  const WRONG: [unknown, (string | number)[]][] = [
    [{ lines: [{ quantity: '1' }] }, ['lines', 0, 'quantity']],
    [{ fee: 1.5 }, ['fee']],
    [{ id: 'zz' }, ['id']],
    [{ tier: { $gt: '' } }, ['tier']],
    [{ due: '2023-02-30' }, ['due']],
    [{ cost: 'much' }, ['cost']],
    [{ tags: [null] }, ['tags', 0]],
    [{ part: { kind: 'oval' } }, ['part', 'kind']],
    [[], []],
  ];
  for (const [wrong, path] of WRONG) {
    it(`refuse ${JSON.stringify(wrong)}`, () =>
      void expectError(() => fromPlain(wrong, Order, OPTIONS), DecodeError, { path }));
  }

  it('keep a whole double a double, where no declared type says that it is one', () => {
    const bytes = serialize({ v: { whole: new Double(4), part: 0.5, count: 4 } });
    const plain = { v: { whole: { $numberDouble: '4.0' }, part: 0.5, count: 4 } };
    const options = { exactTypes: true };
    for (const Box of [classWith({ v: t.raw }), classWith({ v: t.any })]) {
      expect(toPlain(unmarshal<object>(bytes, Box, options), options)).to.deep.equal(plain);
      expect(marshal(fromPlain<object>(plain, Box, options))).to.deep.equal(bytes);
    }
  });

  it('treat __proto__ as a key like any other in maps, records and untyped places', () => {
    const text = '{"v":{"__proto__":{"k":1}}}';
    for (const type of [t.map(t.any), t.record(t.any), t.any]) {
      const box = fromPlain<any>(JSON.parse(text), classWith({ v: type }));
      expect(box.v.k).to.equal(undefined);
      expect(JSON.stringify(toPlain(box))).to.equal(text);
    }
  });

  it("give the key of a plain object's getter that throws", () => {
    const outer = {
      get inner() {
        throw new Error('no');
      },
    };
    expectError(() => toPlain({ outer }), EncodeError, { code: 'HOOK_FAILED', path: ['outer', 'inner'] });
  });

  it('keep to maxDepth', () => {
    const Box = classWith({ v: t.any });
    const deep = { v: [[[1]]] };
    expect(toPlain(fromPlain<object>(deep, Box, { maxDepth: 4 }), { maxDepth: 4 })).to.deep.equal(deep);
    expectError(() => fromPlain(deep, Box, { maxDepth: 3 }), DecodeError, { path: ['v', 0, 0] });
    expectError(() => toPlain(make(Box, deep), { maxDepth: 3 }), EncodeError, { path: ['v', 0, 0] });
  });

  it('refuse a missing required field, and a cycle', () => {
    expectError(
      () => fromPlain({}, classWith({ host: { type: t.string, name: 'h', required: true } })),
      DecodeError,
      { code: 'REQUIRED', path: ['host'] },
    );
    const looped = order();
    looped.extra = looped;
    expectError(() => toPlain(looped, OPTIONS), EncodeError, { code: 'CYCLE', path: ['extra'] });
  });

  it('drop no time, offset or zone from a plain day or time', () => {
    const read = (v: string, type: unknown, truncate = false) =>
      String(fromPlain<any>({ v }, classWith({ v: { type, truncate } })).v);
    const zoned = ['2024-05-17T00:00-05:00', '20240517 0000+0500', '2024-05-17[Asia/Tokyo]'];
    const refused = { code: 'INEXACT', path: ['v'] } as const;
    for (const text of zoned) expectError(() => read(text, t.plainDateTime), DecodeError, refused);
    for (const text of [...zoned, '2024-05-17T10:00', '2024-05-17t00:00:00.000000001']) {
      expectError(() => read(text, t.plainDate), DecodeError, refused);
      expect(read(text, t.plainDate, true)).to.equal('2024-05-17');
    }
    for (const text of ['2024-05-17', '2024-05-17T00:00', '2024-05-17[u-ca=iso8601]']) {
      expect(read(text, t.plainDate)).to.equal('2024-05-17');
      expect(read(text, t.plainDateTime)).to.equal('2024-05-17T00:00:00');
    }
    expect(read('-000001-05-17T10:00', t.plainDateTime)).to.equal('-000001-05-17T10:00:00');
  });

  it("refuse a field's key in an inline map, which could not be stored", () => {
    for (const type of [t.map(t.any), t.record(t.any)]) {
      const Page = classWith({ title: { type: t.string, name: 'h' }, rest: { type, inline: true } });
      expectError(() => fromPlain({ rest: { h: 1 } }, Page), DecodeError, {
        code: 'DUPLICATE_KEY',
        path: ['rest', 'h'],
      });
      expectStored(marshal(fromPlain<object>({ rest: { title: 1 } }, Page)), { title: 1 });
    }
  });
});
