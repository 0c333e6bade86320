import { BsonField, BsonType, DecodeError, ObjectId, fromPatch, t } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith } from '../support/box';
import { expectError } from '../support/errors';
import { SEEDED } from '../support/random-documents';

const HEX = '0123456789abcdef01234567';

class Address {
  @BsonField(t.string, { name: 'c', required: true }) city = 'Oslo';
  @BsonField(t.string) zip = '0000';
}

class Money {
  @BsonField(t.int32) amount = 0;
  @BsonField(t.string) currency = 'NOK';
  getBSON() {
    return `${this.amount} ${this.currency}`;
  }
  setBSON() {}
}

@BsonType({ discriminatorKey: 'kind' })
class Pet {
  @BsonField(t.string) name?: string;
}

@BsonType({ discriminator: 'dog' })
class Dog extends Pet {
  @BsonField(t.string) breed?: string;
}

class User {
  @BsonField(t.objectId, { name: '_id' }) id?: ObjectId;
  @BsonField(t.string, { required: true }) name = '';
  @BsonField(t.string) role = 'user';
  @BsonField(t.string, { hidden: true }) password?: string;
  @BsonField(t.string, { nullable: false }) nick = '';
  @BsonField(t.date) due?: Date;
  @BsonField(t.int32, { stamp: 'version' }) version = 0;
  @BsonField(Address) home?: Address;
  @BsonField(t.array(Address)) past: Address[] = [];
  @BsonField(t.map(t.int64)) scores = new Map<string, bigint>();
  @BsonField(t.any) extra?: unknown;
  @BsonField(Money) price?: Money;
  @BsonField(Pet) pet?: Pet;
  @BsonField(t.string) get label() {
    return this.name;
  }
}

describe('fromPatch', () => {
  const updates: [what: string, body: object, update: object][] = [
    ['only what is named', { due: '2024-01-02T00:00:00Z' }, { $set: { due: new Date('2024-01-02') } }],
    ['nothing', {}, { $set: {} }],
    ['null', { role: null, nick: null }, { $unset: { role: '', nick: '' } }],
    [
      'a part',
      { home: { city: 'Rome', zip: null } },
      { $set: { 'home.city': 'Rome' }, $unset: { 'home.zip': '' } },
    ],
    ['a whole array', { past: [{ city: 'Rome' }] }, { $set: { past: [{ city: 'Rome', zip: '0000' }] } }],
    ['entries', { scores: { a: '1', b: null } }, { $set: { 'scores.a': 1n }, $unset: { 'scores.b': '' } }],
    [
      'a value that names its type',
      { extra: { a: { $oid: HEX } } },
      { $set: { 'extra.a': new ObjectId(HEX) } },
    ],
    ['a hidden field', { password: 'p' }, { $set: { password: 'p' } }],
    ['no id, stamp or getter', { id: HEX, _id: HEX, version: 7, label: 'x' }, { $set: {} }],
    ['no operator or path', { $inc: { version: 1 }, 'home.city': 'x', $stored: { role: 'x' } }, { $set: {} }],
    ['a tag', { pet: { kind: 'dog', breed: 'pug' } }, { $set: { 'pet.kind': 'dog', 'pet.breed': 'pug' } }],
    [
      'all of a value with a hook',
      { price: { amount: 1, currency: 'EUR' } },
      { $set: { price: { amount: 1, currency: 'EUR' } } },
    ],
  ];
  for (const [what, body, update] of updates)
    it(`takes ${what}`, () => expect(fromPatch(body, User)).to.deep.equal(update));

  const refusals: [body: unknown, code: string, path: unknown[]][] = [
    [[], 'TYPE_MISMATCH', []],
    [null, 'TYPE_MISMATCH', []],
    [{ name: null }, 'REQUIRED', ['name']],
    [{ role: { $ne: 1 } }, 'TYPE_MISMATCH', ['role']],
    [{ role: {} }, 'TYPE_MISMATCH', ['role']],
    [{ home: { city: null } }, 'REQUIRED', ['home', 'city']],
    [{ home: 1 }, 'TYPE_MISMATCH', ['home']],
    [{ past: { 0: { zip: '1' } } }, 'TYPE_MISMATCH', ['past']],
    [{ past: [{}] }, 'REQUIRED', ['past', 0, 'city']],
    [{ price: { amount: 1 } }, 'TYPE_MISMATCH', ['price']],
    [{ pet: { breed: 'pug' } }, 'UNKNOWN_DISCRIMINATOR', ['pet', 'breed']],
    [{ pet: { kind: null } }, 'UNKNOWN_DISCRIMINATOR', ['pet', 'kind']],
    ...['a.b', '$', '$[]', '$stored', '', '\0'].flatMap((key): typeof refusals => [
      [{ scores: { [key]: 1 } }, 'INVALID_KEY', ['scores', key]],
      [{ extra: { [key]: null } }, 'INVALID_KEY', ['extra', key]],
    ]),
  ];
  for (const [body, code, path] of refusals)
    it(`refuses ${JSON.stringify(body)}`, () =>
      void expectError(() => fromPatch(body, User), DecodeError, { code, path }));

  it('takes the properties of a subclass that it is given', () => {
    expect(fromPatch({ breed: 'pug' }, Dog)).to.deep.equal({ $set: { breed: 'pug' } });
  });

  it('removes an inline instance field by field, and an inline map only key by key', () => {
    const Size = classWith({ w: t.int32, h: t.int32 });
    const Flat = classWith({
      size: { type: Size, inline: true },
      rest: { type: t.record(t.any), inline: true },
    });
    expect(fromPatch({ size: null }, Flat)).to.deep.equal({ $unset: { 'size.w': '', 'size.h': '' } });
    expectError(() => fromPatch({ rest: null }, Flat), DecodeError, { path: ['rest'] });
    expectError(() => fromPatch({ rest: { w: 1 } }, Flat), DecodeError, { path: ['rest', 'w'] });
  });

  it('takes what is outside only for undeclared', () => {
    const body = { name: 'n', role: 'admin' };
    expect(fromPatch(body, User, { only: ['name'] })).to.deep.equal({ $set: { name: 'n' } });
    expectError(() => fromPatch(body, User, { only: ['name'], unknownFields: 'error' }), DecodeError, {
      code: 'UNKNOWN_FIELD',
      path: ['role'],
    });
    expectError(() => fromPatch({}, User, { only: ['nmae' as never] }), TypeError, { message: 'nmae' });
  });

  it('needs a class that is stored field by field', () => {
    expectError(() => fromPatch({}, Money), TypeError, { message: 'field by field' });
  });

  it('keeps to maxDepth and maxSize', () => {
    const cycle: any = {};
    cycle.a = cycle;
    expectError(() => fromPatch({ extra: cycle }, User), DecodeError, { code: 'CYCLE' });
    let shared = {};
    for (let level = 0; level < 60; level++) shared = { a: shared, b: shared };
    expectError(() => fromPatch({ extra: shared }, User, { maxSize: 10_000 }), DecodeError, {
      code: 'MAX_SIZE',
    });
  });

  it('lets no body make an operator or reach a property outside only', () => {
    const names = ['name', 'role', 'home', 'scores', 'extra'] as const;
    const key = fc.constantFrom(
      ...names,
      'city',
      'c',
      '_id',
      '$set',
      '$inc',
      '$stored',
      '$[]',
      'home.zip',
      '__proto__',
    );
    const objectOf = (value) => fc.array(fc.tuple(key, value), { maxLength: 3 }).map(Object.fromEntries);
    const leaf = fc.constantFrom(null, 1, 'x', '$role');
    const body = objectOf(fc.oneof(leaf, objectOf(fc.oneof(leaf, objectOf(leaf)))));
    let paths = 0;
    const property = fc.property(body, fc.subarray([...names]), (json, only) => {
      let update;
      try {
        update = fromPatch(json, User, { only });
      } catch (error) {
        return void expect(error).to.be.instanceOf(DecodeError);
      }
      expect(['$set', '$unset']).to.include.members(Object.keys(update));
      for (const path of Object.keys({ ...update.$set, ...update.$unset })) {
        paths++;
        expect(only).to.include(path.split('.')[0]);
        expect(path).not.to.include('$');
      }
    });
    fc.assert(property, { ...SEEDED, numRuns: 2000 });
    expect(paths).to.be.above(100);
  });
});
