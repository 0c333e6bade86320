import { serialize } from 'bson';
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

  it('are inverses, for random classes', () => {
    // JSON has no way to spell -0.
    const hasMinusZero = (json: unknown) =>
      JSON.stringify(json, (_, value) => (Object.is(value, -0) ? '\0-0' : value)).includes('\\u0000-0');
    const property = fc.property(samples, ({ type, pairs }) => {
      for (const plain of pairs.map(({ value }) => toPlain(value)).filter((json) => !hasMinusZero(json))) {
        expect(toPlain(fromPlain(JSON.parse(JSON.stringify(plain)), type))).to.deep.equal(plain);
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
});
