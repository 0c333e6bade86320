import { Decimal128, Double, Int32, Long } from 'bson';
import { DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const decimal = (text: string) => new Decimal128(text);

onBothEngines('numbers', (engine) => {
  const expectRefused = (type, value, code: string, options = {}) => {
    const box = boxOf(engine, type, options);
    expectError(() => box.write(value), EncodeError, { code, path: ['v'] });
    expectError(() => box.read(value), DecodeError, { code, path: ['v'] });
  };

  it('stores a t.number as bson does', () => {
    const box = boxOf(engine, t.number);
    for (const v of [0, -0, 2 ** 31 - 1, 2 ** 31, -(2 ** 31), -(2 ** 31) - 1, 0.1, 2 ** 53, NaN, -Infinity]) {
      expectStored(box.write(v), { v });
      expect(box.read(v)).to.deep.equal(v);
    }
  });

  it('keeps a t.double a double, with its sign', () => {
    const box = boxOf(engine, t.double);
    for (const v of [4, -0]) {
      expectStored(box.write(v), { v: new Double(v) });
      expect(box.roundTrip(v)).to.deep.equal(v);
    }
  });

  it('converts between all numeric types where that is exact', () => {
    const targets = [
      [t.int32, 7, 7],
      [t.number, 7, 7],
      [t.double, 7, new Double(7)],
      [t.int64, 7n, 7n],
      [t.int64Number, 7, 7n],
      [t.decimal, decimal('7'), decimal('7')],
    ];
    for (const [type, inCode, stored] of targets) {
      for (const seven of [7, 7n, new Int32(7), new Double(7), Long.fromInt(7), decimal('7')]) {
        expect(boxOf(engine, type).read(seven)).to.deep.equal(inCode);
        expectStored(boxOf(engine, type).write(seven), { v: stored });
      }
    }
  });

  it('holds a t.int64Number on both sides of each word', () => {
    const box = boxOf(engine, t.int64Number);
    for (const size of [1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 53 - 2 ** 32, 2 ** 53 - 1]) {
      for (const v of [size, -size]) {
        expectStored(box.write(v), { v: BigInt(v) });
        expect(box.read(BigInt(v))).to.equal(v);
      }
    }
  });

  it('refuses to lose digits', () => {
    for (const type of [t.int32, t.int64, t.int64Number]) {
      expectRefused(type, 7.5, 'INEXACT');
      expectRefused(type, decimal('7.01'), 'INEXACT');
    }
    expectRefused(t.double, 2n ** 53n + 1n, 'INEXACT');
    expectRefused(t.number, decimal('0.1'), 'INEXACT');
    expectRefused(t.decimal, 0.1, 'INEXACT');
  });

  it('refuses to overflow, even with truncate', () => {
    for (const truncate of [false, true]) {
      for (const value of [2 ** 31, -(2 ** 31) - 1, NaN, Infinity])
        expectRefused(t.int32, value, 'OUT_OF_RANGE', { truncate });
      expectRefused(t.int64, 2 ** 63, 'OUT_OF_RANGE', { truncate });
      expectRefused(t.int64Number, 2n ** 53n, 'OUT_OF_RANGE', { truncate });
      expectRefused(t.int64Number, -(2n ** 53n), 'OUT_OF_RANGE', { truncate });
      expectRefused(t.double, decimal('1E+400'), 'OUT_OF_RANGE', { truncate });
    }
  });

  it('never wraps an integer past int64', () => {
    for (const type of [t.int64, t.any]) {
      for (const value of [2n ** 63n, -(2n ** 63n) - 1n, Long.MAX_UNSIGNED_VALUE])
        expectError(() => boxOf(engine, type).write(value), EncodeError, { code: 'OUT_OF_RANGE' });
    }
  });

  it('cuts toward zero, or rounds to the nearest double, with truncate', () => {
    const box = (type) => boxOf(engine, type, { truncate: true });
    expect(box(t.int32).read(7.9)).to.equal(7);
    expect(box(t.int64).read(-7.9)).to.equal(-7n);
    expect(box(t.double).read(decimal('0.1'))).to.equal(0.1);
    expectStored(box(t.int32).write(-7.9), { v: -7 });
    expectStored(box(t.decimal).write(0.1), { v: decimal('0.1') });
  });

  it('writes an int64 as an int32 where it fits, with minSize', () => {
    const big = boxOf(engine, [t.int64], { minSize: true });
    expectStored(big.write([2n ** 31n - 1n, 2n ** 31n]), { v: [2 ** 31 - 1, 2n ** 31n] });
    expect(big.read([1, 2n])).to.deep.equal([1n, 2n]);
    const safe = boxOf(engine, [t.int64Number], { minSize: true });
    expectStored(safe.write([-(2 ** 31), 2 ** 31]), { v: [-(2 ** 31), 2n ** 31n] });
  });

  it("lets a field's options reach all that it holds, and no other field", () => {
    const Inner = classWith({ n: t.int64, any: t.any, own: { type: t.int64, minSize: false } });
    const Outer = classWith({ small: { type: Inner, minSize: true }, wide: Inner });
    const inner = make(Inner, { n: 1n, any: [1n], own: 1n });
    expectStored(engine.write(make(Outer, { small: inner, wide: inner })), {
      small: { n: 1, any: [1], own: 1n },
      wide: { n: 1n, any: [1n], own: 1n },
    });
  });
});
