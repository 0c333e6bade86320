import { Binary, serialize } from 'bson';
import { DecodeError, EncodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

onBothEngines('t.binary', ({ write, read }) => {
  const content = Uint8Array.of(1, 2, 3);

  for (const subtype of [0, 2, 5, 0x80, 0xff]) {
    it(`stores bytes as subtype ${subtype}`, () => {
      const { Holder, hold } = holderOf(t.binary(subtype));
      for (const v of [content, new Uint8Array()]) {
        expectStored(write(hold(v)), { v: new Binary(v, subtype) });
        expect(read(serialize({ v: new Binary(v, subtype) }), Holder).v).to.deep.equal(v);
      }
    });
  }

  const { Holder, hold } = holderOf(t.binary(0x80));

  it('writes only the part of a buffer that a view shows', () => {
    expect(hex(write(hold(content.subarray(1, 2))))).to.equal(hex(documentOf('05 7600 01000000 80 02')));
  });

  it('reads into memory of its own', () => {
    const stored = serialize({ v: new Binary(content, 0x80) });
    const { v } = read(stored, Holder);
    stored.fill(0);
    expect(v).to.deep.equal(content);
  });

  it('refuses another subtype, and says what to declare', () => {
    expectError(() => read(serialize({ v: new Binary(content, 0x81) }), Holder), DecodeError, {
      code: 'TYPE_MISMATCH',
      path: ['v'],
      message: 't.binary(129)',
    });
  });

  it('refuses values that are not bytes', () => {
    for (const v of [[1], 'AQ==', new Int8Array(1), new Binary(content, 5)])
      expectError(() => write(hold(v)), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
  });

  it('needs a subtype that fits a byte', () => {
    for (const subtype of [-1, 256, 1.5, NaN, '5']) expectError(() => t.binary(subtype as any), SchemaError);
  });
});
