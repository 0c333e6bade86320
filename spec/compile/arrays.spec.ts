import { Double, Int32, serialize } from 'bson';
import { DecodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

const arrayOf = (...elements: string[]) => documentOf(`04 7600 ${hex(documentOf(...elements))}`);
const keyOf = (key: string) => `${hex(Buffer.from(key))} 00`;

onBothEngines('an array whose items all have one size', ({ read, write }) => {
  const KINDS: Record<string, [type: unknown, itemAt: (index: number) => unknown]> = {
    booleans: [t.boolean, (index) => index % 3 === 0],
    integers: [t.int32, (index) => index * 7 - 50],
    doubles: [t.double, (index) => index + 0.5],
    int64s: [t.int64, (index) => BigInt(index) << 33n],
    dates: [t.date, (index) => new Date(index * 1e9)],
    'numbers of both types': [t.number, (index) => (index % 700 < 600 ? index : index + 0.25)],
  };

  for (const [name, [type, itemAt]] of Object.entries(KINDS)) {
    it(`holds ${name} on both sides of each longer key`, () => {
      const { Holder, hold } = holderOf([type]);
      for (const length of [0, 1, 2, 10, 11, 100, 101, 1001, 10_001]) {
        const v = Array.from({ length }, (_, index) => itemAt(index));
        expect(read(serialize({ v }), Holder).v).to.deep.equal(v);
        expectStored(write(hold(v)), { v });
      }
    });
  }

  it('is read under any keys', () => {
    const { Holder } = holderOf([t.int32]);
    const keys = ['0', '1', '', '22', '7', 'x', '333', ':', '1234567', '4', 'é'];
    for (let first = 0; first < keys.length; first++) {
      const used = keys.slice(first);
      const stored = arrayOf(...used.map((key, index) => `10 ${keyOf(key)} 3${index % 10} 00 00 00`));
      expect(read(stored, Holder).v).to.deep.equal(used.map((_, index) => 0x30 + (index % 10)));
    }
  });

  it('converts an item of another type, and goes on after it', () => {
    const stored = serialize({ v: [new Double(0.5), new Int32(2), new Double(Infinity), new Double(NaN)] });
    expect(read(stored, holderOf([t.double]).Holder).v).to.deep.equal([0.5, 2, Infinity, NaN]);
  });

  it('names an item that its type refuses', () => {
    const stored = arrayOf('08 3000 01', '08 3100 02', '08 3200 00', '08 3300 00', '08 3400 00');
    expectError(() => read(stored, holderOf([t.boolean]).Holder), DecodeError, { path: ['v', 1] });
  });

  it('does not read a last item past its end', () => {
    const stored = documentOf(`04 7600 ${hex(documentOf('10 3000 01000000', '10 3100 020000'))}`, '0a 7700');
    expectError(() => read(stored, holderOf([t.int32]).Holder), DecodeError, { code: 'MALFORMED' });
  });
});
