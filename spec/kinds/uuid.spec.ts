import { serialize } from 'bson';
import * as bson6 from 'bson6';
import {
  Binary,
  BsonField,
  DecodeError,
  EncodeError,
  RawDocument,
  UUID,
  binaryToUuid,
  t,
  uuidToBinary,
} from 'bson-mapper';
import { expect } from 'chai';
import { expectStored, fromHex, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

const TEXT = '00112233-4455-6677-8899-aabbccddeeff';
const ID = new UUID(TEXT);

// The byte orders of MongoDB's UUID specification.
const STORED = {
  standard: new Binary(fromHex('00112233 4455 6677 8899aabbccddeeff'), 4),
  pythonLegacy: new Binary(fromHex('00112233 4455 6677 8899aabbccddeeff'), 3),
  javaLegacy: new Binary(fromHex('7766554433221100 ffeeddccbbaa9988'), 3),
  csharpLegacy: new Binary(fromHex('33221100 5544 7766 8899aabbccddeeff'), 3),
};
const CASES = Object.entries(STORED) as [keyof typeof STORED, Binary][];

function expectUuid(value) {
  expect(value).to.be.instanceOf(UUID);
  expect(value.toString()).to.equal(TEXT);
}

function expectBinary(value, expected: Binary) {
  expect(value.constructor).to.equal(Binary);
  expect([value.sub_type, value.toString('hex')]).to.deep.equal([
    expected.sub_type,
    expected.toString('hex'),
  ]);
}

onBothEngines('UUIDs', ({ write, read }) => {
  for (const [uuidRepresentation, binary] of CASES) {
    const options = { uuidRepresentation };

    describe(uuidRepresentation, () => {
      const PLACES = {
        't.uuid': [t.uuid, ID, binary],
        't.uuidString': [t.uuidString, TEXT, binary],
        'the class UUID': [UUID, ID, binary],
        't.any': [t.any, { deep: [ID] }, { deep: [binary] }],
        'an array': [[t.uuid], [ID], [binary]],
        'a set': [t.set(t.uuidString), new Set([TEXT]), [binary]],
        'a map': [t.map(t.uuid), new Map([['k', ID]]), { k: binary }],
        'a record': [t.record(t.uuidString), { k: TEXT }, { k: binary }],
        'a tuple': [t.tuple(t.int32, t.uuid), [1, ID], [1, binary]],
        'a union': [t.union(t.string, t.uuid), ID, binary],
      };
      for (const [name, [type, value, stored]] of Object.entries(PLACES)) {
        it(`reaches ${name}, from the options or from the field`, () => {
          const other = { uuidRepresentation: 'unspecified' };
          for (const [{ Holder, hold }, given] of [
            [holderOf(type), options],
            [holderOf(type, options), other],
          ] as const) {
            expectStored(write(hold(value), given), { v: stored });
            expect(read(serialize({ v: stored }), Holder, given).v).to.deep.equal(value);
          }
        });
      }

      it('reaches a document without a class, and a raw view', () => {
        const stored = serialize({ _id: binary });
        expectStored(write({ _id: ID }, options), { _id: binary });
        expectUuid(read(stored, undefined, options)._id);
        expectUuid(new RawDocument(stored, options).get('_id')!.unmarshal());
      });

      it('leaves the other subtype, and an explicit Binary, as they are', () => {
        const other = binary.sub_type === 4 ? STORED.javaLegacy : STORED.standard;
        expectBinary(read(serialize({ v: other }), undefined, options).v, other);
        expectBinary(read(serialize({ v: binary }), holderOf(Binary).Holder, options).v, binary);
        expectStored(write({ a: binary, b: other }, options), { a: binary, b: other });
      });

      it("names the document's id in an error", () => {
        const run = () => read(serialize({ _id: binary, v: 'x' }), holderOf(t.int32).Holder, options);
        expectUuid(expectError(run, DecodeError).documentId);
      });
    });
  }

  it('are standard by default', () => {
    expectStored(write({ v: ID }), { v: STORED.standard });
  });

  it('follow the options in _id and t.any, while one field is set to standard', () => {
    class Device {
      @BsonField(t.uuid, { name: '_id' }) id = ID;
      @BsonField(t.any) extra: unknown = { owner: ID };
      @BsonField(t.uuid, { uuidRepresentation: 'standard' }) token = ID;
    }
    const options = { uuidRepresentation: 'javaLegacy' };
    const stored = { _id: STORED.javaLegacy, extra: { owner: STORED.javaLegacy }, token: STORED.standard };
    expectStored(write(new Device(), options), stored);
    expect(read(serialize(stored), Device, options)).to.deep.equal(new Device());
  });

  it("follow a field's setting into its class, and only there", () => {
    const inner = holderOf(t.uuid);
    class Pair {
      @BsonField(inner.Holder, { uuidRepresentation: 'csharpLegacy' }) old = inner.hold(ID);
      @BsonField(inner.Holder) current = inner.hold(ID);
    }
    expectStored(write(new Pair()), { old: { v: STORED.csharpLegacy }, current: { v: STORED.standard } });
  });

  it('are read as Binary and not written when unspecified', () => {
    const options = { uuidRepresentation: 'unspecified' };
    for (const [, binary] of CASES)
      expectBinary(read(serialize({ v: binary }), undefined, options).v, binary);
    for (const value of [{ v: ID }, holderOf(t.uuid).hold(ID), holderOf(t.uuidString).hold(TEXT)])
      expectError(() => write(value, options), EncodeError, { path: ['v'], message: 'uuidRepresentation' });
  });

  it('name the option to set when the stored subtype is the other one', () => {
    for (const { Holder } of [holderOf(t.uuid), holderOf(t.uuidString)]) {
      const refusal = (v: Binary, uuidRepresentation: string, message: RegExp) =>
        expectError(() => read(serialize({ v }), Holder, { uuidRepresentation }), DecodeError, {
          code: 'TYPE_MISMATCH',
          path: ['v'],
          message,
        });
      refusal(STORED.javaLegacy, 'standard', /uuidRepresentation.*pythonLegacy.*javaLegacy.*csharpLegacy/);
      refusal(STORED.standard, 'javaLegacy', /uuidRepresentation to 'standard'/);
      refusal(STORED.standard, 'unspecified', /uuidRepresentation to 'standard'/);
    }
  });

  it('are 16 bytes: a shorter binary of subtype 4 is a Binary, or an error where declared', () => {
    const short = new Binary(fromHex('0011'), 4);
    expectBinary(read(serialize({ v: short })).v, short);
    expectError(() => read(serialize({ v: short }), holderOf(t.uuid).Holder), DecodeError, {
      message: '2 bytes',
    });
  });

  it('are never guessed from the looks of a value', () => {
    expectStored(write({ v: TEXT }), { v: TEXT });
    const mismatch = { code: 'TYPE_MISMATCH', path: ['v'] };
    expectError(() => write(holderOf(t.uuid).hold(TEXT)), EncodeError, mismatch);
    expectError(() => write(holderOf(t.uuid).hold(STORED.javaLegacy)), EncodeError, mismatch);
    expectError(() => read(serialize({ v: TEXT }), holderOf(t.uuidString).Holder), DecodeError, mismatch);
  });

  it('take text in either case, and only in its full form', () => {
    const { hold } = holderOf(t.uuidString);
    expectStored(write(hold(TEXT.toUpperCase())), { v: STORED.standard });
    for (const text of ['', TEXT.replaceAll('-', ''), `${TEXT}\n`, TEXT.replace('0', 'g')])
      expectError(() => write(hold(text)), EncodeError, { path: ['v'] });
  });

  it('come from any copy of bson, and are read as the declared class', () => {
    const options = { uuidRepresentation: 'javaLegacy' };
    expectStored(write({ v: new bson6.UUID(TEXT) }, options), { v: STORED.javaLegacy });
    const { v } = read(serialize({ v: STORED.javaLegacy }), holderOf(bson6.UUID).Holder, options);
    expect(v).to.be.instanceOf(bson6.UUID);
    expect(v.toString()).to.equal(TEXT);
  });

  it('own their memory', () => {
    const stored = serialize({ v: [STORED.standard, new UUID()] });
    const { v } = read(stored, holderOf([t.uuid]).Holder);
    stored.fill(0);
    expectUuid(v[0]);
  });
});

describe('uuidToBinary and binaryToUuid', () => {
  for (const [representation, binary] of CASES) {
    it(`convert as ${representation}, leaving their input alone`, () => {
      const before = hex(binary.buffer);
      expectBinary(uuidToBinary(ID, representation), binary);
      expectBinary(uuidToBinary(TEXT, representation), binary);
      expectUuid(binaryToUuid(binary, representation));
      expectUuid(ID);
      expect(hex(binary.buffer)).to.equal(before);
    });
  }

  it('default to standard', () => {
    expectBinary(uuidToBinary(ID), STORED.standard);
    expectUuid(binaryToUuid(STORED.standard));
  });

  it('refuse what they cannot convert', () => {
    expectError(() => uuidToBinary(ID, 'unspecified'), TypeError, { message: 'unspecified' });
    expectError(() => uuidToBinary('zz'), TypeError, { message: 'zz' });
    expectError(() => binaryToUuid(STORED.javaLegacy), TypeError, { message: 'subtype 3' });
    expectError(() => binaryToUuid(new Binary(fromHex('00'), 4)), TypeError, { message: '1 bytes' });
    expectError(() => binaryToUuid(STORED.standard, 'toString' as any), TypeError, { message: 'toString' });
  });
});
