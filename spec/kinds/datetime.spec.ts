import { serialize } from 'bson';
import { DatetimeMS, DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { expectStored, hex } from '../support/bytes';
import { DATE_LIMIT, storedAt } from '../support/datetimes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

const [MIN, MAX] = [-(2n ** 63n), 2n ** 63n - 1n];
const IN_RANGE = [-DATE_LIMIT, -(2n ** 32n) - 1n, -1n, 0n, 2n ** 31n, 1_700_000_000_123n, DATE_LIMIT];
const OUT_OF_RANGE = [MIN, -DATE_LIMIT - 1n, DATE_LIMIT + 1n, 9_000_000_000_000_000n, 2n ** 53n + 1n, MAX];
const CONVERSIONS = ['datetime', 'datetime_clamp', 'datetime_auto', 'datetime_ms'];

function expectExact(value, milliseconds: bigint) {
  expect(value).to.be.instanceOf(DatetimeMS);
  expect(value.milliseconds).to.equal(milliseconds);
}

onBothEngines('datetimes', ({ write, read }) => {
  const PLACES = {
    'a document without a class': undefined,
    't.any': holderOf(t.any).Holder,
    't.datetime': holderOf(t.datetime).Holder,
    't.date': holderOf(t.date).Holder,
  };

  for (const [name, type] of Object.entries(PLACES)) {
    describe(`in ${name}`, () => {
      it('are Dates wherever one can hold them', () => {
        for (const datetimeConversion of CONVERSIONS.slice(0, 3)) {
          for (const milliseconds of IN_RANGE) {
            const document = read(storedAt(milliseconds), type, { datetimeConversion });
            expect(document.v).to.deep.equal(new Date(Number(milliseconds)));
            expect(hex(write(document))).to.equal(hex(storedAt(milliseconds)));
          }
        }
      });

      it('are an error beyond that by default', () => {
        for (const milliseconds of OUT_OF_RANGE) {
          expectError(() => read(storedAt(milliseconds), type), DecodeError, {
            code: 'OUT_OF_RANGE',
            path: ['v'],
            message: new RegExp(`${milliseconds} ms.*datetimeConversion`),
          });
        }
      });

      it('are the nearest Date under datetime_clamp', () => {
        for (const milliseconds of OUT_OF_RANGE) {
          const { v } = read(storedAt(milliseconds), type, { datetimeConversion: 'datetime_clamp' });
          expect(v).to.deep.equal(new Date(milliseconds < 0 ? -8.64e15 : 8.64e15));
        }
      });

      it('are a DatetimeMS under datetime_auto, which is written back', () => {
        for (const milliseconds of OUT_OF_RANGE) {
          const document = read(storedAt(milliseconds), type, { datetimeConversion: 'datetime_auto' });
          expectExact(document.v, milliseconds);
          expect(hex(write(document))).to.equal(hex(storedAt(milliseconds)));
        }
      });

      it('are never written from an Invalid Date', () => {
        const document = Object.assign(type ? new type() : {}, { v: new Date(NaN) });
        expectError(() => write(document), EncodeError, { code: 'INVALID_VALUE', path: ['v'] });
      });
    });
  }

  it('are all DatetimeMS under datetime_ms, except where a Date is declared', () => {
    const options = { datetimeConversion: 'datetime_ms', tzAware: true };
    for (const milliseconds of [...IN_RANGE, ...OUT_OF_RANGE]) {
      expectExact(read(storedAt(milliseconds), undefined, options).v, milliseconds);
      expectExact(read(storedAt(milliseconds), PLACES['t.datetime'], options).v, milliseconds);
    }
    expect(read(storedAt(5n), PLACES['t.date'], options).v).to.deep.equal(new Date(5));
    expectError(() => read(storedAt(MAX), PLACES['t.date'], options), DecodeError, { code: 'OUT_OF_RANGE' });
  });

  it('cover all of int64 in t.datetimeMS, under every conversion', () => {
    const { Holder, hold } = holderOf(t.datetimeMS);
    for (const milliseconds of [...IN_RANGE, ...OUT_OF_RANGE]) {
      expect(hex(write(hold(new DatetimeMS(milliseconds))))).to.equal(hex(storedAt(milliseconds)));
      for (const datetimeConversion of CONVERSIONS)
        expectExact(read(storedAt(milliseconds), Holder, { datetimeConversion }).v, milliseconds);
    }
  });

  it("follow a field's own conversion, into its containers too", () => {
    const { Holder, hold } = holderOf([t.date], { datetimeConversion: 'datetime_clamp' });
    const stored = write(hold([new DatetimeMS(MAX)]));
    expect(read(stored, Holder, { datetimeConversion: 'datetime_auto' }).v).to.deep.equal([
      new Date(8.64e15),
    ]);
  });

  it('are not made from numbers or text', () => {
    const { Holder, hold } = holderOf(t.date);
    for (const v of [5, '2024-01-01T00:00:00Z', 5n]) {
      expectError(() => read(serialize({ v }), Holder), DecodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
      expectError(() => write(hold(v)), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
    }
  });

  it('stay the same Date whatever timeZone says', () => {
    const [v, options] = [new Date(5), { timeZone: 'Asia/Tokyo' }];
    expectStored(write({ v }, options), { v });
    expect(read(storedAt(5n), undefined, options).v).to.deep.equal(v);
    expect(read(storedAt(5n), PLACES['t.date'], { ...options, tzAware: true }).v).to.deep.equal(v);
  });
});

describe('DatetimeMS', () => {
  it('is made from a bigint, a whole number or a Date', () => {
    for (const value of [-7n, -7, new Date(-7)]) expectExact(new DatetimeMS(value), -7n);
  });

  it('refuses anything else', () => {
    for (const value of [1.5, NaN, new Date(NaN), '7', null])
      expectError(() => new DatetimeMS(value as any), TypeError);
    for (const value of [MIN - 1n, MAX + 1n, 1e19]) expectError(() => new DatetimeMS(value), RangeError);
  });

  it('is ordered exactly', () => {
    const [low, high] = [new DatetimeMS(MAX - 1n), new DatetimeMS(MAX)];
    expect([low < high, low.equals(high), high.equals(new DatetimeMS(MAX))]).to.deep.equal([
      true,
      false,
      true,
    ]);
    expect([high, new DatetimeMS(MIN), low].sort(DatetimeMS.compare).map(BigInt as any)).to.deep.equal([
      MIN,
      MAX - 1n,
      MAX,
    ]);
  });

  it('becomes a Date within range, or by clamping', () => {
    expect(new DatetimeMS(DATE_LIMIT).toDate()).to.deep.equal(new Date(8.64e15));
    expectError(() => new DatetimeMS(DATE_LIMIT + 1n).toDate(), RangeError);
    expect(new DatetimeMS(MIN).toDate({ datetimeConversion: 'datetime_clamp' })).to.deep.equal(
      new Date(-8.64e15),
    );
  });

  it('keeps every digit in JSON', () => {
    expect(JSON.stringify(new DatetimeMS(MAX))).to.equal('"9223372036854775807"');
  });
});
