import { BSONSymbol, Binary, serialize } from 'bson';
import {
  BsonField,
  CodecOptions,
  DecodeError,
  EncodeError,
  ObjectId,
  type RawValue,
  SET_ZERO,
  SchemaError,
  mgoOptions,
  mgoRespectNilOptions,
  t,
} from 'bson-mapper';
import { expect } from 'chai';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

const H = 'aabbccddeeff001122334455';

class Address {
  @BsonField(t.string) cityName = '';
  @BsonField(t.int32) floor = 0;
}

describe('the mgo presets', () => {
  it('are made of public options', () => {
    const shared = {
      naming: 'lowercase',
      omitEmptyInstances: true,
      objectIdAsHex: true,
      setterSeesNull: true,
    } as const;
    expect(mgoOptions).to.deep.equal(new CodecOptions({ ...shared, nullAsEmpty: true }));
    expect(mgoRespectNilOptions).to.deep.equal(new CodecOptions(shared));
  });
});

onBothEngines('the mgo presets', ({ write, read }) => {
  it('put keys in lower case, except those that are given', () => {
    class Person {
      @BsonField(t.string, { name: 'fullName' }) name = 'Ada';
      @BsonField(Address) homeAddress = new Address();
    }
    expectStored(write(new Person(), mgoOptions), {
      fullName: 'Ada',
      homeaddress: { cityname: '', floor: 0 },
    });
  });

  const EMPTIES = {
    'an array': [[t.int32], []],
    'a set': [t.set(t.int32), []],
    'a map': [t.map(t.int32), {}],
    'a record': [t.record(t.int32), {}],
    bytes: [t.bytes, new Binary()],
    'a Buffer': [Buffer, new Binary()],
    'a nullable array': [t.nullable([t.int32]), []],
    'an instance': [Address, null],
    'a string': [t.string, null],
    't.any': [t.any, null],
  };
  for (const [name, [type, empty]] of Object.entries(EMPTIES)) {
    it(`write null in ${name} as Go writes nil`, () => {
      const { hold } = holderOf(type);
      expectStored(write(hold(null), mgoOptions), { v: empty });
      expectStored(write(hold(null), mgoRespectNilOptions), { v: null });
      expectStored(write(hold(undefined), mgoOptions), {});
    });
  }

  it('write a null inside a container as empty too', () => {
    expectStored(write(holderOf([t.nullable([t.int32])]).hold([null, [1]]), mgoOptions), { v: [[], [1]] });
  });

  it('read a stored null as null', () => {
    expect(read(serialize({ v: null }), holderOf([t.int32]).Holder, mgoOptions).v).to.equal(null);
  });

  it('still refuse null in a required field', () => {
    const { hold } = holderOf([t.int32], { required: true });
    expectError(() => write(hold(null), mgoOptions), EncodeError, { code: 'REQUIRED', path: ['v'] });
  });

  for (const [name, preset] of Object.entries({ mgoOptions, mgoRespectNilOptions })) {
    describe(name, () => {
      it('lets omitEmpty drop an instance whose fields are all empty', () => {
        const { hold } = holderOf(Address, { omitEmpty: true });
        expectStored(write(hold(new Address()), preset), {});
        expectStored(write(hold(Object.assign(new Address(), { floor: 1 })), preset), {
          v: { cityname: '', floor: 1 },
        });
        expectStored(write(hold(new Address())), { v: { cityName: '', floor: 0 } });
      });

      it('keeps unknown fields, and an otherwise empty instance that has them', () => {
        const stored = { v: { cityname: '', floor: 0, lift: true }, since: 1999 };
        const { Holder } = holderOf(Address, { omitEmpty: true });
        expectStored(write(read(serialize(stored), Holder, preset), preset), stored);
      });

      it('reads an ObjectId into a string as hex', () => {
        const stored = serialize({ v: [new ObjectId(H), 'text'] });
        const { Holder } = holderOf([t.string]);
        expect(read(stored, Holder, preset).v).to.deep.equal([H, 'text']);
        expectError(() => read(stored, Holder), DecodeError, { code: 'TYPE_MISMATCH', path: ['v', 0] });
      });

      const AB = Uint8Array.of(0x61, 0x62);
      const TWELVE = '6162636465666768696a6b6c';
      const WIDER = {
        'a symbol into a string': [t.string, new BSONSymbol('é'), 'é'],
        'binary into a string': [t.string, new Binary(AB), 'ab'],
        'subtype 2 into a string': [t.string, new Binary(AB, 2), 'ab'],
        'a string into bytes': [t.bytes, 'ab', AB],
        'a symbol into a Buffer': [Buffer, new BSONSymbol('ab'), Buffer.from(AB)],
        'subtype 2 into bytes': [t.bytes, new Binary(AB, 2), AB],
        'hex digits into an ObjectId': [t.objectId, H, new ObjectId(H)],
        '12 bytes into an ObjectId': [t.objectId, 'abcdefghijkl', new ObjectId(TWELVE)],
        'capital hex digits into t.objectIdString': [t.objectIdString, H.toUpperCase(), H],
        '12 bytes into t.objectIdString': [t.objectIdString, 'abcdefghijkl', TWELVE],
      };
      for (const [what, [type, stored, value]] of Object.entries(WIDER)) {
        it(`reads ${what}, which is otherwise an error`, () => {
          const { Holder } = holderOf([type]);
          const bytes = serialize({ v: [stored, stored] });
          expect(read(bytes, Holder, preset).v).to.deep.equal([value, value]);
          expectError(() => read(bytes, Holder), DecodeError, { code: 'TYPE_MISMATCH', path: ['v', 0] });
        });
      }

      it('converts nothing into another subtype, and picks no member of a union by converting', () => {
        for (const type of [t.binary(128), t.union(t.bytes, t.objectId)]) {
          expectError(() => read(serialize({ v: H }), holderOf(type).Holder, preset), DecodeError, {
            code: 'TYPE_MISMATCH',
          });
        }
        const { Holder } = holderOf(t.union(t.objectId, t.bytes, t.string));
        expect(read(serialize({ v: H }), Holder, preset).v).to.equal(H);
      });

      it('refuses a Set whose items are read as the same string', () => {
        const stored = serialize({ v: ['ab', new Binary(AB)] });
        expectError(() => read(stored, holderOf(t.set(t.string)).Holder, preset), DecodeError, {
          message: 'item 1 repeats',
        });
      });

      it('loses no byte of binary that is not UTF-8, whatever the handler', () => {
        const stored = serialize({ v: new Binary(Uint8Array.of(0x61, 0xff)) });
        const under = (unicodeDecodeErrorHandler) =>
          read(stored, holderOf(t.string).Holder, preset.withOptions({ unicodeDecodeErrorHandler })).v;
        for (const handler of ['strict', 'replace', 'ignore', 'backslashreplace'])
          expectError(() => under(handler), DecodeError, { code: 'INVALID_UTF8', path: ['v'] });
        expect(under('surrogateescape')).to.equal('a\udcff');
      });

      it('shows null to a Setter, but not a missing key', () => {
        class Seen {
          type = '';
          setBSON(raw: RawValue) {
            this.type = raw.type;
          }
        }
        const { Holder } = holderOf(Seen);
        expect(read(serialize({ v: null }), Holder, preset).v.type).to.equal('null');
        expect(read(serialize({ v: [null] }), holderOf([Seen]).Holder, preset).v[0].type).to.equal('null');
        expect(read(serialize({}), Holder, preset).v).to.equal(undefined);
      });

      it('lets a Setter keep null as null', () => {
        class Zeroing {
          setBSON() {
            return SET_ZERO;
          }
        }
        expect(read(serialize({ v: null }), holderOf(Zeroing).Holder, preset).v).to.equal(null);
      });

      it('refuses a key that is inline twice', () => {
        class Clash {
          @BsonField(t.int32) floor = 1;
          @BsonField(Address, { inline: true }) home = new Address();
        }
        expectError(() => write(new Clash(), preset), SchemaError, { message: '"floor"' });
      });
    });
  }
});
