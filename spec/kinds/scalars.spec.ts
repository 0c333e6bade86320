import {
  BSONRegExp,
  BSONSymbol,
  Binary,
  Code,
  DBRef,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  serialize,
} from 'bson';
import { DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf } from '../support/box';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const ID = 'aabbccddeeff001122334455';
const id = new ObjectId(ID);

/** A title, the type, a value, and what `bson` needs to store the same if that differs. */
const TYPES: [string, unknown, unknown, unknown?][] = [
  ['t.string', t.string, 'naïve 😀 \0 text'],
  ['String', String, ''],
  ['t.boolean', t.boolean, true],
  ['Boolean', Boolean, false],
  ['t.number', t.number, 1.5],
  ['Number', Number, 7],
  ['t.int32', t.int32, -(2 ** 31)],
  ['t.double', t.double, 4, new Double(4)],
  ['t.int64', t.int64, -(2n ** 63n)],
  ['BigInt', BigInt, 1n],
  ['t.int64Number', t.int64Number, -Number.MAX_SAFE_INTEGER, 1n - 2n ** 53n],
  ['t.decimal', t.decimal, new Decimal128('19.90')],
  ['t.objectId', t.objectId, id],
  ['t.objectIdString', t.objectIdString, ID, id],
  ['t.date', t.date, new Date(-1)],
  ['Date', Date, new Date(8.64e15)],
  ['t.bytes', t.bytes, Uint8Array.of(0, 255)],
  ['Uint8Array', Uint8Array, new Uint8Array()],
  ['Buffer', Buffer, Buffer.of(1, 2)],
  ['RegExp', RegExp, /^a+$/im],
  ['Int32', Int32, new Int32(3)],
  ['Double', Double, new Double(3)],
  ['Long', Long, Long.fromBigInt(2n ** 62n)],
  ['Binary', Binary, new Binary(Buffer.of(1), 128)],
  ['BSONRegExp', BSONRegExp, new BSONRegExp('a b', 'x')],
  ['BSONSymbol', BSONSymbol, new BSONSymbol('s')],
  ['Timestamp', Timestamp, new Timestamp({ t: 2 ** 32 - 1, i: 1 })],
  ['Code', Code, new Code('f()')],
  ['Code with a scope', Code, new Code('f(x)', { x: 1 })],
  ['DBRef', DBRef, new DBRef('users', id, 'app', { note: 'n' })],
  ['MinKey', MinKey, new MinKey()],
  ['MaxKey', MaxKey, new MaxKey()],
];

onBothEngines('scalar fields', (engine) => {
  for (const [title, type, value, stored = value] of TYPES) {
    describe(title, () => {
      const box = boxOf(engine, type);

      it('is stored as bson stores it, and read back', () => {
        expectStored(box.write(value), { v: stored });
        expect(box.read(stored)).to.deep.equal(value);
        expect(box.read(stored).constructor).to.equal(value.constructor);
      });

      it('is the same in an array', () => {
        const list = boxOf(engine, [type]);
        expectStored(list.write([value, value]), { v: [stored, stored] });
        expect(list.read([stored, stored])).to.deep.equal([value, value]);
      });

      it('keeps null, and leaves out undefined', () => {
        expectStored(box.write(null), { v: null });
        expect(box.read(null)).to.equal(null);
        expectStored(box.write(undefined), {});
      });

      it('refuses another type, both ways', () => {
        expectError(() => box.write([value]), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
        expectError(() => box.read([stored]), DecodeError, { code: 'TYPE_MISMATCH', path: ['v'], offset: 7 });
      });
    });
  }

  it('convert nothing because of its looks', () => {
    const lookalikes = [
      [t.string, 7],
      [t.string, id],
      [t.boolean, 1],
      [t.number, '7'],
      [t.number, true],
      [t.date, '2020-01-01T00:00:00Z'],
      [t.date, 0],
      [t.objectId, ID],
      [t.decimal, '1.5'],
      [t.bytes, 'AA=='],
    ];
    for (const [type, value] of lookalikes) {
      expectError(() => boxOf(engine, type).write(value), EncodeError, { code: 'TYPE_MISMATCH' });
      expectError(() => boxOf(engine, type).read(value), DecodeError, { code: 'TYPE_MISMATCH' });
    }
  });

  it('take exactly 24 hex digits of either case for t.objectIdString', () => {
    const box = boxOf(engine, t.objectIdString);
    expectStored(box.write(ID.toUpperCase()), { v: id });
    for (const wrong of ['zz', ID.slice(1), `${ID}0`, `${ID}\n`, 'twelve bytes'])
      expectError(() => box.write(wrong), EncodeError, { path: ['v'], message: '24 hex digits' });
    expectError(() => box.read(ID), DecodeError, { code: 'TYPE_MISMATCH' });
  });

  it('hold strings of every length around those where the method changes', () => {
    const box = boxOf(engine, t.string);
    for (const length of [...Array(70).keys(), 255, 256, 257, 1400, 4096, 17_000]) {
      for (const text of ['x'.repeat(length), `${'x'.repeat(length)}é`, `\ufeff${'😀'.repeat(length)}`]) {
        expectStored(box.write(text), { v: text });
        expect(box.read(text)).to.equal(text);
      }
    }
  });

  it('find a character beyond ASCII wherever it stands in a string', () => {
    const box = boxOf(engine, t.string);
    for (let length = 1; length <= 33; length++) {
      for (let index = 0; index < length; index++) {
        const text = 'x'.repeat(index) + 'é' + 'y'.repeat(length - index - 1);
        expectStored(box.write(text), { v: text });
        expect(box.read(text)).to.equal(text);
        const lone = serialize({ v: 'x'.repeat(length) });
        lone[lone.indexOf('x') + index] = 0x80;
        expectError(() => box.readBytes(lone), DecodeError, { code: 'INVALID_UTF8' });
      }
    }
  });

  it('read a short string that ends the input, whatever its size', () => {
    const box = boxOf(engine, t.string);
    for (let size = 16_340; size <= 16_390; size += 5) {
      for (const v of ['', 'a', 'é', 'abcdefghij'])
        expect(box.readBytes(serialize({ before: 'b'.repeat(size), v }))).to.equal(v);
    }
  });

  it('refuse a lone surrogate in a short or a long string', () => {
    for (const text of ['\ud800', 'a\udc00b', `${'x'.repeat(100)}\ud83d`])
      expectError(() => boxOf(engine, t.string).write(text), EncodeError, {
        code: 'INVALID_UTF8',
        path: ['v'],
      });
  });

  it('refuse an Invalid Date', () => {
    for (const type of [t.date, t.any])
      expectError(() => boxOf(engine, type).write(new Date(NaN)), EncodeError, {
        path: ['v'],
        message: 'Invalid Date',
      });
  });

  it('never read an Invalid Date', () => {
    const milliseconds = Buffer.alloc(8);
    milliseconds.writeBigInt64LE(9_000_000_000_000_000n);
    const bytes = documentOf('09 7600', hex(milliseconds));
    const read = (datetimeConversion?) => boxOf(engine, t.date, { datetimeConversion }).readBytes(bytes);
    expectError(read, DecodeError, { code: 'OUT_OF_RANGE', path: ['v'] });
    expect(read('datetime_clamp')).to.deep.equal(new Date(8.64e15));
    expect(read('datetime_auto').milliseconds).to.equal(9_000_000_000_000_000n);
  });

  describe('RegExp', () => {
    const box = boxOf(engine, RegExp);

    it('keeps the s and u flags', () => {
      expectStored(box.write(/a.b/su), { v: new BSONRegExp('a.b', 'su') });
      expect(box.read(new BSONRegExp('a.b', 'su'))).to.deep.equal(/a.b/su);
    });

    it('refuses the flags that BSON lacks', () => {
      for (const flag of 'gydv')
        expectError(() => box.write(new RegExp('a', flag)), EncodeError, {
          code: 'INVALID_VALUE',
          message: `"${flag}"`,
        });
    });

    it('refuses to write a pattern that it could not read back', () => {
      for (const v of [/[^]/, /a\v/]) {
        expectError(() => box.write(v), EncodeError, { code: 'INVALID_VALUE', message: 'BSONRegExp' });
        expectStored(boxOf(engine, t.any).write(v), { v });
      }
    });

    it('writes a pattern back as it was spelled', () => {
      for (const pattern of ['a/b', '', 'a\nb']) {
        const stored = new BSONRegExp(pattern);
        expectStored(box.write(box.read(stored)), { v: stored });
      }
    });

    it('refuses a pattern that JavaScript would read differently', () => {
      for (const stored of [new BSONRegExp('\\Aa'), new BSONRegExp('[[:alpha:]]'), new BSONRegExp('a', 'x')])
        expectError(() => box.read(stored), DecodeError, { code: 'INVALID_VALUE', message: 'BSONRegExp' });
    });
  });
});
