import { serialize } from 'bson';
import { BsonField, DecodeError, EncodeError, RawValue, t } from 'bson-mapper';
import { expect } from 'chai';
import { fromHex, hex } from '../support/bytes';
import { expectError } from '../support/errors';

const parts = ({ type, bytes }: RawValue) => [type, hex(bytes)];

describe('RawValue', () => {
  it('is made from a value, with or without a type', () => {
    expect(parts(RawValue.from(4))).to.deep.equal(['int', '04000000']);
    expect(parts(RawValue.from(4, t.double))).to.deep.equal(['double', '0000000000001040']);
    expect(parts(RawValue.from('a'))).to.deep.equal(['string', '020000006100']);
    expect(parts(RawValue.from(null))).to.deep.equal(['null', '']);
    expect(parts(RawValue.from([4], [t.int64Number]))).to.deep.equal(['array', hex(serialize({ 0: 4n }))]);
  });

  it('keeps null as null under any type, both ways', () => {
    expect(RawValue.from(null).unmarshal(t.string)).to.equal(null);
    expect(parts(RawValue.from(null, t.string))).to.deep.equal(['null', '']);
  });

  it('reports what cannot be encoded, with its path', () => {
    expectError(() => RawValue.from([1, 'x'], [t.int32]), EncodeError, { code: 'TYPE_MISMATCH', path: [1] });
    expectError(() => RawValue.from(undefined), EncodeError, { code: 'UNSUPPORTED_TYPE' });
  });

  it('unmarshals by the rules of a field', () => {
    const seven = new RawValue('long', fromHex('0700000000000000'));
    expect([seven.unmarshal(), seven.unmarshal(t.int32), seven.unmarshal(Number)]).to.deep.equal([7n, 7, 7]);
    expectError(() => seven.unmarshal(t.string), DecodeError, { code: 'TYPE_MISMATCH' });
    expectError(() => RawValue.from([1, 'x']).unmarshal([t.int32]), DecodeError, { path: [1] });
  });

  it('unmarshals under its own options, unless it is given others', () => {
    const date = RawValue.from(new Date(5), { datetimeConversion: 'datetime_ms' });
    expect(date.unmarshal()).to.have.property('milliseconds', 5n);
    expect(date.unmarshal({})).to.deep.equal(new Date(5));
  });

  it('fills an instance, leaving the fields that are not stored', () => {
    class Size {
      @BsonField(t.int32) width = 0;
      @BsonField(t.int32) height = 0;
    }
    const size = Object.assign(new Size(), { height: 9 });
    RawValue.from({ width: 2 }).unmarshalInto(size);
    expect({ ...size }).to.deep.equal({ width: 2, height: 9 });
    expectError(() => RawValue.from(2).unmarshalInto(size), DecodeError, { code: 'TYPE_MISMATCH' });
  });

  it('is equal by type and bytes', () => {
    const others = [RawValue.from(0n), RawValue.from(1n), RawValue.from(new Date(0))];
    expect(others.map((other) => RawValue.from(0n).equals(other))).to.deep.equal([true, false, false]);
  });

  it('refuses an unknown type, and bytes of the wrong length', () => {
    expectError(() => new RawValue('int32' as any, fromHex('00000000')), TypeError, { message: 'int32' });
    for (const [type, digits] of [
      ['int', '000000'],
      ['int', '0000000000'],
      ['null', '00'],
      ['string', '05000000 6100'],
    ] as const)
      expectError(() => new RawValue(type, fromHex(digits)), DecodeError, { code: 'MALFORMED' });
  });
});
