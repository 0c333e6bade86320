import { Binary, Decimal128, ObjectId, serialize } from 'bson';
import { t } from 'bson-mapper';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';

const Holder = classWith({
  id: t.objectId,
  decimal: t.decimal,
  bytes: t.bytes,
  buffer: Buffer,
  binary: Binary,
  text: t.string,
});

function documentFilledWith(digit: number, size: number) {
  const bytes = Buffer.alloc(size, digit);
  return {
    id: new ObjectId(Buffer.alloc(12, digit)),
    decimal: new Decimal128(String(digit)),
    bytes,
    buffer: bytes,
    binary: bytes,
    text: String(digit).repeat(size),
    unknown: bytes,
  };
}

onBothEngines('memory', ({ read, write }) => {
  for (const size of [3, 100, 20_000]) {
    const [first, second] = [documentFilledWith(1, size), documentFilledWith(2, size)];

    it(`of values of ${size} bytes is not that of the input or of a later call`, () => {
      for (const type of [Holder, undefined]) {
        const input = serialize(first);
        const result = read(input, type);
        input.fill(0);
        read(serialize(second), type);
        expectStored(write(result), first);
      }
    });

    it(`of a document with values of ${size} bytes is not reused by a later call`, () => {
      const bytes = write(first);
      write(second);
      expectStored(bytes, first);
      expect(Buffer.isBuffer(bytes)).to.equal(true);
    });

    it(`around a view with values of ${size} bytes is neither read nor changed`, () => {
      const bytes = serialize(first);
      const padded = new Uint8Array(bytes.length + 6).fill(0xff);
      padded.set(bytes, 3);
      const before = Buffer.from(padded);
      const holder = read(padded.subarray(3, -3), Holder);
      expectStored(write(holder), first);
      expect(before.equals(padded)).to.equal(true);
      expect([holder.bytes.buffer.byteLength, holder.buffer.buffer.byteLength]).to.deep.equal([size, size]);
    });
  }
});
