import { Binary, Double, Long, deserialize, serialize } from 'bson';
import {
  BSONUndefined,
  DBPointer,
  DatetimeMS,
  DecodeError,
  EncodeError,
  RawDocument,
  marshal,
  fromDocument,
  t,
  toDocument,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith } from '../support/box';
import { documentOf, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { SEEDED, storedDocuments } from '../support/random-documents';
import { samples } from '../support/random-schemas';
import { Disc, H, ID, JAVA_TOKEN, Line, Money, OPTIONS, Order, TOKEN, decimal, make } from '../support/shop';

onBothEngines('toDocument and fromDocument', ({ options }) => {
  const order = () =>
    make(Order, {
      id: H,
      netWeight: 4,
      cost: new Money('1'),
      token: TOKEN,
      lines: [new Line()],
      part: new Disc(),
    });

  it('give plain objects in which each value has its stored type', () => {
    expect(toDocument(order(), options(OPTIONS))).to.deep.equal({
      _id: ID,
      tier: 'basic',
      net_weight: new Double(4),
      cost: decimal('1'),
      token: JAVA_TOKEN,
      lines: [{ sku: '', q: 1n }],
      part: { kind: 'disc', r: new Double(1) },
    });
  });

  it('give what bson writes as the expected bytes, for random classes', () => {
    const property = fc.property(samples, ({ pairs }) => {
      for (const { value, stored } of pairs)
        expect(hex(serialize(toDocument(value, options())))).to.equal(hex(serialize(stored)));
    });
    fc.assert(property, SEEDED);
  });

  it('carry any document that the driver can', () => {
    const carried = (bytes: Uint8Array) => hex(serialize(toDocument(new RawDocument(bytes), options())));
    fc.assert(
      fc.property(storedDocuments, (bytes) => carried(bytes) === hex(bytes)),
      SEEDED,
    );
  });

  it('give no more items than an array had when it was walked', () => {
    const items = [1, 2, 3];
    Object.defineProperty(items, 0, { get: () => (items.length = 1) });
    const instance = Object.assign(new (classWith({ items: [t.int32] }))(), { items });
    expect(toDocument(instance, options())).to.deep.equal({ items: [1] });
  });

  it('fail as marshal does', () => {
    const strangers = fc.constantFrom(null, 'text', '\ud800', 1.5, 2n ** 70n, new Date(NaN), [undefined], {
      a: () => 1,
    });
    const outcome = (run: () => Uint8Array) => {
      try {
        return hex(run());
      } catch (error) {
        return (error as Error).message;
      }
    };
    const property = fc.property(samples, strangers, ({ pairs: [{ value }] }, stranger) => {
      for (const key of Object.keys(value).slice(0, 1)) Reflect.set(value, key, stranger);
      expect(outcome(() => serialize(toDocument(value, options())))).to.equal(
        outcome(() => marshal(value, options())),
      );
    });
    fc.assert(property, SEEDED);
  });

  it('carry a far datetime only where a double holds it', () => {
    const stored = (milliseconds: bigint) =>
      serialize(toDocument({ at: new DatetimeMS(milliseconds) }, options()));
    expect(hex(stored(2n ** 63n - 1n))).to.equal(hex(documentOf('09 617400 ffffffffffffff7f')));
    expectError(() => stored(2n ** 60n + 1n), EncodeError, { code: 'OUT_OF_RANGE', path: ['at'] });
  });

  it('refuse what the driver cannot carry', () => {
    for (const value of [new BSONUndefined(), new DBPointer('a.b', ID)]) {
      expectError(() => toDocument(make(Order, { extra: [value] }), options(OPTIONS)), EncodeError, {
        code: 'UNSUPPORTED_TYPE',
        path: ['extra', 0],
      });
    }
    expectError(
      () => toDocument({ a: '\udcff' }, options({ unicodeDecodeErrorHandler: 'surrogateescape' })),
      EncodeError,
      { code: 'INVALID_UTF8' },
    );
    expectError(() => toDocument(make(Line, { sku: 'ééé' }), options({ maxSize: 30 })), EncodeError, {
      code: 'MAX_SIZE',
    });
  });

  it("read the driver's document, whatever it promoted", () => {
    for (const promoteValues of [true, false]) {
      expect(
        fromDocument(deserialize(marshal(order(), OPTIONS), { promoteValues }), Order, options(OPTIONS)),
      ).to.deep.equal(order());
    }
    expect(fromDocument({ n: Long.fromNumber(2), b: new Binary() }, options()).n).to.equal(2n);
  });

  it('name the path and the _id of what cannot be read', () => {
    expectError(() => fromDocument({ _id: ID, due: new Date(NaN) }, Order, options(OPTIONS)), DecodeError, {
      path: ['due'],
      documentId: ID,
    });
    expectError(() => fromDocument({ sku: 1 }, Line, options()), DecodeError, {
      message: 'Cannot read sku: expected a string',
    });
  });
});
