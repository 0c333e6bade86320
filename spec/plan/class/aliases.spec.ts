import { serialize } from 'bson';
import { DecodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../../support/box';
import { expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

const User = classWith({ name: { type: t.string, aliases: ['nick', 'login'] }, age: t.int32 });

onBothEngines('aliases', ({ read, write }) => {
  it('are read, and written under the current key', () => {
    for (const key of ['nick', 'login'])
      expectStored(write(read(serialize({ age: 1, [key]: 'a' }), User, { unknownFields: 'error' })), {
        name: 'a',
        age: 1,
      });
  });

  it('yield to the current key, wherever it stands and even if it is null', () => {
    expect(read(serialize({ nick: 5, name: 'new' }), User).name).to.equal('new');
    expect(read(serialize({ name: null, nick: 'old' }), User).name).to.equal(null);
  });

  it('are unknown fields once they have yielded', () => {
    const stored = { name: 'new', nick: 'old', age: 1 };
    expectStored(write(read(serialize(stored), User)), stored);
    expectStored(write(read(serialize(stored), User, { unknownFields: 'ignore' })), { name: 'new', age: 1 });
    expectError(() => read(serialize(stored), User, { unknownFields: 'error' }), DecodeError, {
      path: ['nick'],
    });
  });

  it('meet required, and are named in errors as stored', () => {
    const Strict = classWith({ a: { type: t.int32, aliases: ['b'], required: true } });
    expect(read(serialize({ b: 1 }), Strict).a).to.equal(1);
    expectError(() => read(serialize({ b: 'x' }), Strict), DecodeError, {
      code: 'TYPE_MISMATCH',
      path: ['b'],
    });
  });

  it("cannot be another field's key", () => {
    expectError(
      () => write(make(classWith({ a: t.int32, b: { type: t.int32, aliases: ['a'] } }))),
      SchemaError,
      { message: '"a"' },
    );
  });

  it('count in the order in which they are listed, not stored', () => {
    for (const stored of [
      { nick: 'newer', login: 'older' },
      { login: 'older', age: 1, nick: 'newer' },
    ])
      expect(read(serialize(stored), User).name).to.equal('newer');
  });

  it('do not bring an old value back once the field is cleared', () => {
    const cleared = (type, name) =>
      Object.assign(read(serialize({ nick: 'old', x: 1, name: 'new' }), type), { name });
    expectStored(write(cleared(User, undefined)), { x: 1 });
    const Terse = classWith({ name: { type: t.string, aliases: ['nick'], omitEmpty: true } });
    expectStored(write(cleared(Terse, '')), { x: 1 });
    const Holder = classWith({ user: { type: User, inline: true } });
    expectStored(write(make(Holder, { user: cleared(User, undefined) })), { x: 1 });
  });
});
