import { serialize } from 'bson';
import { BsonField, BsonType, DecodeError, EncodeError, defineType, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith } from '../../support/box';
import { expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

const emailClass = () =>
  class Email {
    readonly #address: string;
    constructor(address: string) {
      this.#address = address.toLowerCase();
      Object.freeze(this);
    }
    get address() {
      return this.#address;
    }
  };

onBothEngines('making instances', (engine) => {
  const { read, write } = engine;

  it('uses create, and keeps unknown fields although the instance is frozen', () => {
    const Email = emailClass();
    defineType(Email, { address: t.string }, { create: ({ address }) => new Email(address) });
    const email = read(serialize({ address: 'A@b', old: 1n }), Email);
    expect(email).to.be.instanceOf(Email);
    expectStored(write(email), { address: 'a@b', old: 1n });
  });

  it('gives create the stored fields by property name, and sets none afterwards', () => {
    const seen: unknown[] = [];
    const create = (fields) => (seen.push(fields), new Made());
    const Made = classWith({ id: { type: t.int64, name: '_id' }, absent: t.string }, { create });
    expect(Object.keys(read(serialize({ _id: 1, other: 2 }), Made))).to.deep.equal([]);
    expect(seen).to.deep.equal([{ id: 1n }]);
  });

  it('points to create when the constructor throws', () => {
    const box = boxOf(engine, defineType(emailClass(), { address: t.string }));
    const error = expectError(() => box.read({ address: 'a' }), DecodeError, {
      code: 'CONSTRUCTION_FAILED',
      path: ['v'],
      message: 'create',
    });
    expect(error.cause).to.be.instanceOf(TypeError);
  });

  it('points to create when the instance is frozen', () => {
    const Frozen = defineType(
      class {
        constructor() {
          Object.freeze(this);
        }
      },
      { n: t.int32 },
    );
    expectError(() => read(serialize({ n: 1 }), Frozen), DecodeError, {
      code: 'CONSTRUCTION_FAILED',
      path: ['n'],
      message: 'create',
    });
  });

  it('reports a create that throws or returns something else', () => {
    const cause = new Error('no');
    const run = (create) => () => read(serialize({}), classWith({}, { create }));
    expectError(
      run(() => {
        throw cause;
      }),
      DecodeError,
      { code: 'CONSTRUCTION_FAILED', cause },
    );
    expectError(
      run(() => ({})),
      DecodeError,
      { code: 'CONSTRUCTION_FAILED', message: 'must return an instance' },
    );
  });

  it('names the field whose accessor throws, having run it once', () => {
    const cause = new Error('no');
    let calls = 0;
    @BsonType()
    class Guarded {
      @BsonField(t.int32) first = 1;
      @BsonField(t.int32, { name: 'n' }) get count(): number {
        calls++;
        throw cause;
      }
      set count(_) {
        calls++;
        throw cause;
      }
    }
    expectError(() => write(new Guarded()), EncodeError, { path: ['n'], cause });
    expectError(() => read(serialize({ n: 1, first: 1 }), Guarded), DecodeError, { path: ['n'], cause });
    expect(calls).to.equal(2);
  });
});
