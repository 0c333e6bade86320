import { CodecOptions, DatetimeMS, DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { Temporal } from 'temporal-polyfill';
import { Temporal as Other } from 'temporal-polyfill/full/implementation';
import { expectStored, hex } from '../support/bytes';
import { DATE_LIMIT, storedAt } from '../support/datetimes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

const PARIS = { timeZone: 'Europe/Paris' };

/** Midnight in Paris, in summer, as each kind. */
const MIDNIGHT = '2024-06-30T22:00:00Z';
const KINDS = [
  ['Instant', t.instant, MIDNIGHT],
  ['ZonedDateTime', t.zonedDateTime, '2024-07-01T00:00:00+02:00[Europe/Paris]'],
  ['PlainDateTime', t.plainDateTime, '2024-07-01T00:00:00'],
  ['PlainDate', t.plainDate, '2024-07-01'],
] as const;

onBothEngines('Temporal values', ({ write, read }) => {
  const expectWritten = (document, options, time: bigint | string) =>
    expect(hex(write(document, options))).to.equal(hex(storedAt(time)));
  const textRead = (time: bigint | string, type, options?) =>
    read(storedAt(time), holderOf(type).Holder, options).v.toString();

  for (const [name, type, text] of KINDS) {
    describe(name, () => {
      it("is stored as a datetime, by the options' zone or the field's", () => {
        for (const [{ Holder, hold }, options] of [
          [holderOf(type), PARIS],
          [holderOf(type, PARIS), { timeZone: 'Asia/Tokyo' }],
        ] as const) {
          expectWritten(hold(Temporal[name].from(text)), options, MIDNIGHT);
          const { v } = read(storedAt(MIDNIGHT), Holder, options);
          expect(v).to.be.instanceOf(Temporal[name]);
          expect(v.toString()).to.equal(text);
        }
      });

      it('is written from any implementation, declared or not', () => {
        expectWritten(holderOf(type).hold(Other[name].from(text)), PARIS, MIDNIGHT);
        expectWritten({ v: Other[name].from(text) }, PARIS, MIDNIGHT);
      });

      it('is read as an instance of the very class that was declared', () => {
        const { v } = read(storedAt(MIDNIGHT), holderOf(Other[name]).Holder, PARIS);
        expect(v).to.be.instanceOf(Other[name]).and.not.instanceOf(Temporal[name]);
        expect(v.toString()).to.equal(text);
      });

      it('takes no other kind of time', () => {
        const others = KINDS.filter(([other]) => other !== name).map(([other, , value]) =>
          Temporal[other].from(value),
        );
        for (const value of [...others, new Date(0), text])
          expectError(() => write(holderOf(type).hold(value)), EncodeError, {
            code: 'TYPE_MISMATCH',
            path: ['v'],
          });
      });

      it('stays as declared under datetime_ms', () => {
        expect(textRead(MIDNIGHT, type, { ...PARIS, datetimeConversion: 'datetime_ms' })).to.equal(text);
      });

      it('follows datetimeConversion beyond its range', () => {
        const { Holder } = holderOf(type);
        const far = storedAt(DATE_LIMIT + 1n);
        expectError(() => read(far, Holder), DecodeError, { code: 'OUT_OF_RANGE', path: ['v'] });
        expect(read(far, Holder, { datetimeConversion: 'datetime_auto' }).v).to.deep.equal(
          new DatetimeMS(DATE_LIMIT + 1n),
        );
        expect(textRead(DATE_LIMIT + 1n, type, { datetimeConversion: 'datetime_clamp' })).to.match(
          /^\+275760-09-13/,
        );
      });

      it('can be written back after it was clamped, in any zone', () => {
        for (const timeZone of ['UTC', 'Asia/Tokyo', 'America/New_York']) {
          for (const limit of [DATE_LIMIT, -DATE_LIMIT]) {
            const options = { timeZone, datetimeConversion: 'datetime_clamp' };
            const written = write(read(storedAt(limit * 2n), holderOf(type).Holder, options), options);
            expect(read(written).v.getTime()).to.be.closeTo(
              Number(limit),
              name === 'PlainDate' ? 86_400_000 : 0,
            );
          }
        }
      });
    });
  }

  it('use UTC unless a zone is given', () => {
    expectWritten({ v: Temporal.PlainDateTime.from('2024-07-01T12:00') }, {}, '2024-07-01T12:00Z');
    expectWritten({ v: Temporal.PlainDate.from('2024-07-01') }, {}, '2024-07-01T00:00Z');
    expect(textRead(0n, t.zonedDateTime)).to.equal('1970-01-01T00:00:00+00:00[UTC]');
  });

  it('take a fixed offset for a zone', () => {
    expect(textRead(0n, t.plainDateTime, { timeZone: '+05:30' })).to.equal('1970-01-01T05:30:00');
    expect(textRead(0n, t.plainDateTime, { timeZone: '-0800' })).to.equal('1969-12-31T16:00:00');
  });

  it('store the instant of a zoned value, and not its zone', () => {
    const tokyo = Temporal.ZonedDateTime.from('2024-07-01T07:00[Asia/Tokyo]');
    expectWritten(holderOf(t.zonedDateTime).hold(tokyo), PARIS, MIDNIGHT);
  });

  it('are floored to the millisecond, before 1970 too', () => {
    expectWritten({ v: Temporal.Instant.from('1970-01-01T00:00:00.001999999Z') }, {}, 1n);
    expectWritten({ v: Temporal.Instant.from('1969-12-31T23:59:59.999999999Z') }, {}, -1n);
    expectWritten({ v: Temporal.PlainDateTime.from('1969-12-31T23:59:59.9991') }, {}, -1n);
  });

  it('are an error where they name no instant', () => {
    for (const v of [Temporal.PlainTime.from('12:00'), Temporal.Duration.from('PT1H')])
      expectError(() => write({ v }), EncodeError, { code: 'UNSUPPORTED_TYPE', path: ['v'] });
    const v = Temporal.PlainDateTime.from('+275760-09-13T12:00');
    expectError(() => write({ v }), EncodeError, { code: 'OUT_OF_RANGE', path: ['v'] });
  });

  describe('when the clocks change', () => {
    const { Holder, hold } = holderOf(t.plainDateTime);
    const plain = (text: string) => hold(Temporal.PlainDateTime.from(text));

    it('refuse a time in the gap, and take those at its edges', () => {
      expectError(() => write(plain('2024-03-31T02:30'), PARIS), EncodeError, {
        code: 'INVALID_VALUE',
        path: ['v'],
        message: 'Europe/Paris',
      });
      expectWritten(plain('2024-03-31T01:59:59.999'), PARIS, '2024-03-31T00:59:59.999Z');
      expectWritten(plain('2024-03-31T03:00'), PARIS, '2024-03-31T01:00Z');
    });

    it('store a time in the overlap as the earlier instant', () => {
      expectWritten(plain('2024-10-27T02:30'), PARIS, '2024-10-27T00:30Z');
    });

    it('write a time that was read from the overlap back as the instant that it was', () => {
      for (const instant of ['2024-10-27T00:30Z', '2024-10-27T01:30Z']) {
        const holder = read(storedAt(instant), Holder, PARIS);
        expect(holder.v.toString()).to.equal('2024-10-27T02:30:00');
        expectWritten(holder, PARIS, instant);
        expectWritten(holder, {}, '2024-10-27T02:30Z');
      }
    });

    it('start a day without a midnight at its first instant', () => {
      const options = { timeZone: 'America/Sao_Paulo' };
      expectWritten({ v: Temporal.PlainDate.from('2018-11-04') }, options, '2018-11-04T01:00-02:00');
      expect(textRead('2018-11-04T01:00-02:00', t.plainDate, options)).to.equal('2018-11-04');
    });

    it('refuse a day that a zone skipped', () => {
      const v = Temporal.PlainDate.from('2011-12-30');
      expectError(() => write({ v }, { timeZone: 'Pacific/Apia' }), EncodeError, {
        code: 'INVALID_VALUE',
        path: ['v'],
      });
    });
  });

  it('read a PlainDate off midnight only with truncate', () => {
    const stored = storedAt(MIDNIGHT);
    expectError(() => read(stored, holderOf(t.plainDate).Holder), DecodeError, {
      code: 'INEXACT',
      path: ['v'],
      message: /timeZone.*truncate/,
    });
    expect(read(stored, holderOf(t.plainDate, { truncate: true }).Holder).v.toString()).to.equal(
      '2024-06-30',
    );
  });

  it('are what untyped datetimes become under tzAware', () => {
    const options = { ...PARIS, tzAware: true };
    for (const type of [undefined, holderOf(t.any).Holder, holderOf(t.datetime).Holder]) {
      const document = read(storedAt(MIDNIGHT), type, options);
      expect(document.v.toString()).to.equal('2024-07-01T00:00:00+02:00[Europe/Paris]');
      expectStored(write(document, options), { v: new Date(MIDNIGHT) });
    }
  });
});

describe('timeZone', () => {
  it('is checked at construction', () => {
    for (const timeZone of ['Mars/Olympus', '', 'local', '+25:00'])
      expectError(() => new CodecOptions({ timeZone }), TypeError, { message: 'timeZone' });
  });
});
