import { serialize } from 'bson';
import { DecodeError, EncodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const KEYS = [
  '__proto__',
  'constructor',
  'toString',
  'hasOwnProperty',
  'prototype',
  '_bsontype',
  'a.b',
  '$set',
  '10',
  '',
  'ключ😀',
  'k'.repeat(300),
  // Each of these would end a literal or a comment, or shadow a name, if it were spliced into source.
  '"]; throw 1; //',
  "'); throw 1; //",
  '`${1}`',
  '*/ throw 1; /*',
  'back\\',
  'line\nend\u2028',
  'instance',
  'class',
];

onBothEngines('odd keys', (engine) => {
  const { read, write } = engine;

  for (const key of KEYS) {
    describe(JSON.stringify(key.slice(0, 20)), () => {
      const stored = new Map([[key, { k: 1 }]]);
      const bytes = serialize(stored);
      const expectOwn = (object) => {
        expect(Object.entries(object)).to.deep.equal([...stored]);
        expect(object.k).to.equal(undefined);
      };

      it('is plain data in every kind of document', () => {
        const Open = classWith({ rest: { type: t.record(t.any), inline: true } });
        for (const object of [read(bytes), read(bytes, t.record(t.any)), read(bytes, Open).rest]) {
          expectOwn(object);
          expectStored(write(object), stored);
        }
        expectStored(write(read(bytes, undefined, { documentClass: Map })), stored);
        expectStored(write(read(bytes, classWith({}))), stored);
      });

      it('can be the name of a property and of its class', () => {
        const Odd = Object.defineProperty(classWith({ [key]: t.record(t.int32) }), 'name', { value: key });
        expectOwn(read(bytes, Odd));
        expect(read(bytes, Odd)).to.be.instanceOf(Odd);
        expectStored(write(read(bytes, Odd)), stored);
        expectStored(write(new Odd()), {});
        expectError(() => read(serialize(new Map([[key, 1]])), Odd), DecodeError, { path: [key] });
      });

      it("can be a field's key, a tag's key and a tag", () => {
        expectStored(boxOf(engine, t.any, { name: key }).write({ k: 1 }), stored);
        expect(boxOf(engine, t.any, { name: key }).readBytes(bytes)).to.deep.equal({ k: 1 });
        const Tagged = classWith({}, { discriminatorKey: key, discriminator: key });
        expectStored(write(engine.roundTrip(new Tagged())), new Map([[key, key]]));
      });
    });
  }

  it('are told apart when one begins another', () => {
    const keys = ['a', 'ab', 'abc', 'abcd', 'abcde', 'abcdefgh', 'abcdefghi'];
    for (const key of keys) {
      const stored = Object.fromEntries(keys.map((other) => [other, other]));
      expect({ ...read(serialize(stored), classWith({ [key]: t.string })) }).to.deep.equal({ [key]: key });
    }
  });

  it('cannot hold a NUL or a lone surrogate', () => {
    expectError(() => write({ a: { 'b\0': 1 } }), EncodeError, { code: 'INVALID_KEY', path: ['a', 'b\0'] });
    expectError(() => write(new Map([['\ud800', 1]])), EncodeError, { code: 'INVALID_UTF8' });
    for (const name of ['b\0', '\ud800'])
      expectError(() => write(make(classWith({ a: { type: t.any, name } }))), SchemaError);
  });
});
