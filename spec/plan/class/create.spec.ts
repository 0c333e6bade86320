import { serialize } from 'bson';
import { BsonField, BsonType, DecodeError, defineType, fromPlain, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith } from '../../support/box';
import { expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

class Model {
  constructor(fields: object) {
    Object.assign(this, fields);
  }
}

/** A class whose declarations reset all that its base has assigned. `finish` runs after them. */
function resetting(fields, finish = (_instance): unknown => undefined, options = {}): any {
  class Reset extends Model {
    constructor(stored) {
      super(stored);
      for (const property of Object.keys(fields)) this[property] = undefined;
      finish(this);
    }
  }
  return defineType(Reset, fields, { ...options, create: (stored) => new Reset(stored) });
}

onBothEngines("create, where field declarations reset what a base's constructor assigned", (engine) => {
  const { read, write, options } = engine;

  it('is followed by assigning the stored values', () => {
    @BsonType({ naming: 'snake_case', create: (fields) => new Account(fields) })
    class Account extends Model {
      @BsonField(t.string) ownerName?: string;
      @BsonField(t.int32) #pin?: number;
      @BsonField(t.string) note?: string | null;
      @BsonField(t.string) absent?: string;

      get pin() {
        return this.#pin;
      }
      set pin(_) {}
    }
    const stored = { owner_name: 'Al', pin: 0, note: null };
    const account = read(serialize(stored), Account);
    expect(account).to.include({ ownerName: 'Al', pin: 0, note: null, absent: undefined });
    expectStored(write(account), stored);
    expect(fromPlain({ ownerName: 'Al' }, Account, options()).ownerName).to.equal('Al');
  });

  it('loses neither inline members nor the tag', () => {
    const Root = resetting(
      {
        kind: t.string,
        size: { type: classWith({ n: t.int32 }), inline: true },
        rest: { type: t.record(t.int32), inline: true },
      },
      undefined,
      { discriminatorKey: 'kind', discriminator: 'root' },
    );
    const stored = { kind: 'root', n: 1, other: 2 };
    const root = read(serialize(stored), Root);
    expect(root.kind).to.equal('root');
    expectStored(write(root), stored);
  });

  it('keeps the values that it chose', () => {
    const Chosen = resetting({ a: t.int32, b: t.int32 }, (instance) => (instance.a = 7));
    expect(read(serialize({ a: 1, b: 2 }), Chosen)).to.include({ a: 7, b: 2 });
  });

  it('is an error with a path where the instance is frozen', () => {
    const box = boxOf(engine, resetting({ count: { type: t.int32, name: 'n' } }, Object.freeze));
    expectError(() => box.read({ n: 1 }), DecodeError, {
      code: 'CONSTRUCTION_FAILED',
      path: ['v', 'n'],
      message: 'create left Reset.count without its stored value',
    });
    for (const stored of [{}, { n: null }]) expect(box.read(stored).count).to.equal(undefined);
  });

  it('does not ask a getter for its value', () => {
    class Computed {
      get total() {
        throw new Error('not yet');
      }
    }
    defineType(Computed, { total: t.any }, { create: () => new Computed() });
    expect(read(serialize({ total: 1 }), Computed)).to.be.instanceOf(Computed);
  });
});
