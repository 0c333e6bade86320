import { Binary, serialize } from 'bson';
import { DecodeError, EncodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { expectStored, fromHex, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';
import { describeSpecData } from '../support/spec-data';

const storedAs = (digits: string) => ({ v: new Binary(fromHex(digits), 9) });
const padded = <T extends object>(vector: T, padding: number) =>
  Object.assign(vector, padding !== 0 && { padding });

/** `bson` refuses to write a malformed vector, so the subtype is put in afterwards. */
function unchecked(digits: string) {
  const stored = serialize({ v: new Binary(fromHex(digits)) });
  stored[11] = 9;
  return stored;
}

onBothEngines('t.vector', ({ write, read }) => {
  const [floats, int8s, bits] = (['float32', 'int8', 'packedBit'] as const).map((format) =>
    holderOf(t.vector(format)),
  );

  const CASES = [
    ['float32', floats, Float32Array.of(1, -2, -0), '27 00 0000803f 000000c0 00000080'],
    ['a part of a larger array', floats, Float32Array.of(9, 1, 9).subarray(1, 2), '27 00 0000803f'],
    ['int8', int8s, Int8Array.of(-128, -1, 127), '03 00 80 ff 7f'],
    ['no items', int8s, new Int8Array(), '03 00'],
    ['whole bytes of bits', bits, Uint8Array.of(0xa5), '10 00 a5'],
    ['bits with padding', bits, padded(Uint8Array.of(0xff, 0xe0), 5), '10 05 ff e0'],
  ] as const;
  for (const [name, { Holder, hold }, vector, digits] of CASES) {
    it(`stores ${name}`, () => {
      expectStored(write(hold(vector)), storedAs(digits));
      const holder = read(serialize(storedAs(digits)), Holder);
      expect(holder.v).to.deep.equal(vector);
      expectStored(write(holder), storedAs(digits));
    });
  }

  it('keeps the payload of a NaN', () => {
    const stored = storedAs('27 00 0100807f');
    expectStored(write(read(serialize(stored), floats.Holder)), stored);
  });

  it('writes only its own typed array', () => {
    for (const v of [[1], Float64Array.of(1), Int8Array.of(1)])
      expectError(() => write(floats.hold(v)), EncodeError, {
        code: 'TYPE_MISMATCH',
        path: ['v'],
        message: 'Float32Array',
      });
  });

  it('reads only its own format and subtype', () => {
    const mismatch = { code: 'TYPE_MISMATCH', path: ['v'] };
    expectError(() => read(unchecked('03 00 01020304'), floats.Holder), DecodeError, {
      ...mismatch,
      message: 'int8',
    });
    expectError(() => read(serialize({ v: fromHex('03 00 01') }), int8s.Holder), DecodeError, mismatch);
  });

  it('refuses a binary that is cut short', () => {
    for (const digits of ['', '27', '27 00 0000'])
      expectError(() => read(unchecked(digits), floats.Holder), DecodeError, {
        code: 'INVALID_VALUE',
        path: ['v'],
      });
  });

  it('refuses padding that hides set bits, both ways', () => {
    const invalid = { code: 'INVALID_VALUE', path: ['v'] };
    expectError(() => write(bits.hold(padded(Uint8Array.of(0x81), 1))), EncodeError, invalid);
    expectError(() => read(unchecked('10 01 81'), bits.Holder), DecodeError, invalid);
  });

  it('is a Binary in an untyped place', () => {
    const stored = storedAs('03 00 01');
    expect(read(serialize(stored)).v.toInt8Array()).to.deep.equal(Int8Array.of(1));
    expectStored(write(read(serialize(stored))), stored);
  });

  it('needs a known format', () => {
    expectError(() => t.vector('float64' as any), SchemaError, { message: 'float32' });
  });
});

describeSpecData("MongoDB's binary vector files", 'binary-vector', (files) => {
  const FORMATS = {
    FLOAT32: ['float32', Float32Array],
    INT8: ['int8', Int8Array],
    PACKED_BIT: ['packedBit', Uint8Array],
  };

  onBothEngines('each case', ({ write, read }) => {
    for (const { data } of files) {
      for (const { description, valid, vector, dtype_alias, padding = 0, canonical_bson } of data.tests) {
        it(description, () => {
          const [format, TypedArray] = FORMATS[dtype_alias];
          const { Holder, hold } = holderOf(t.vector(format), { name: data.test_key });
          const items = vector?.map((item) => Number(item.$numberDouble ?? item));
          // Items that the typed array would alter can only be offered in a plain array.
          const fits = format === 'float32' || items?.every((item) => TypedArray.of(item)[0] === item);
          const value = items && padded(fits ? TypedArray.from(items) : items, padding);

          if (valid) {
            expect(hex(write(hold(value)))).to.equal(canonical_bson.toLowerCase());
            const { v } = read(fromHex(canonical_bson), Holder);
            expect([v, v.padding ?? 0]).to.deep.equal([value, padding]);
          } else {
            if (value) expectError(() => write(hold(value)), EncodeError);
            if (canonical_bson) expectError(() => read(fromHex(canonical_bson), Holder), DecodeError);
          }
        });
      }
    }
  });
});
