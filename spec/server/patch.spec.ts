import { BsonField, BsonType, EncodeError, fromPatch, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith } from '../support/box';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';
import { SEEDED } from '../support/random-documents';

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);

/** The algorithm of RFC 7396, section 2. */
function mergePatch(target, patch) {
  if (!isObject(patch)) return patch;
  const result = new Map(isObject(target) ? Object.entries(target) : []);
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) result.delete(name);
    else result.set(name, mergePatch(result.get(name), value));
  }
  return Object.fromEntries(result);
}

describe('a merge patch', () => {
  const server = useDatabase();
  const native = () => server.db.collection<any>('things');
  const stored = () => native().findOne({}, { projection: { _id: 0 } });
  const store = (document) => native().replaceOne({ _id: 1 }, document, { upsert: true });
  async function patched(type, before, body, more = {}) {
    await store(before);
    await mapCollection<any>(native(), type).updateOne({}, { ...fromPatch(body, type), ...more });
    return stored();
  }
  async function expectRefusal(type, before, body, expected, more = {}) {
    await expectRejection(() => patched(type, before, body, more), EncodeError, expected);
    expect(await stored()).to.deep.equal(before);
  }

  const Address = classWith({ city: { type: t.string, name: 'c', required: true }, zip: t.string });
  const Person = classWith({ home: { type: Address, name: 'h', aliases: ['old'] }, visits: t.int32 });

  it('gives what RFC 7396 says, for random documents and patches', async () => {
    const Leaf = classWith({ n: t.int32, list: t.array(t.string), any: t.any });
    const Root = classWith({
      leaf: Leaf,
      leaves: t.map(t.nullable(Leaf)),
      either: t.union(t.string, Leaf, t.array(Leaf)),
      any: t.any,
    });
    const orNull = (value) => fc.option(value, { freq: 4 });
    const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
    const text = fc.constantFrom('', 'x', '$any', '$$REMOVE');
    const byKey = (value) =>
      fc.dictionary(fc.constantFrom('a', 'b', '0'), value, { maxKeys: 2, noNullPrototype: true });
    const anyOf = (depth) =>
      depth === 0
        ? orNull(fc.oneof(text, fc.nat(9)))
        : fc.oneof(anyOf(0), fc.array(anyOf(depth - 1), { maxLength: 2 }), byKey(anyOf(depth - 1)));
    const leaf = some({
      n: orNull(fc.nat(9)),
      list: orNull(fc.array(text, { maxLength: 2 })),
      any: anyOf(2),
    });
    const root = some({
      leaf: orNull(leaf),
      leaves: orNull(byKey(orNull(leaf))),
      either: orNull(fc.oneof(text, leaf, fc.array(leaf, { maxLength: 2 }))),
      any: anyOf(3),
    });
    const property = fc.asyncProperty(root, root, async (before, body) => {
      expect(await patched(Root, before, body)).to.deep.equal(mergePatch(before, body));
    });
    await fc.assert(property, { ...SEEDED, numRuns: 200 });
  });

  it('sets only what the body names', async () => {
    class User {
      @BsonField(t.string) role = 'user';
      @BsonField(t.date, { name: 'd' }) due?: Date;
    }
    expect(await patched(User, { role: 'admin' }, { due: '2024-01-02T00:00:00Z' })).to.deep.equal({
      role: 'admin',
      d: new Date('2024-01-02'),
    });
  });

  it('keeps up the stamps, unless it is empty', async () => {
    const Stamped = classWith({ home: Address, version: { type: t.int32, stamp: 'version' } });
    const before = { home: { c: 'Oslo' }, version: 3 };
    expect(await patched(Stamped, before, {})).to.deep.equal(before);
    expect(await patched(Stamped, before, { version: 9 })).to.deep.equal(before);
    expect(await patched(Stamped, before, { home: null })).to.deep.equal({ version: 4 });
    expect(await patched(Stamped, before, { home: { zip: '1' } })).to.deep.equal({
      home: { c: 'Oslo', zip: '1' },
      version: 4,
    });
  });

  it('makes no object that lacks a required field', async () => {
    const body = { home: { zip: '1' } };
    for (const before of [{}, { h: null }, { h: null, old: { c: 'Oslo' } }])
      await expectRefusal(Person, before, body, { code: 'REQUIRED', path: ['home', 'city'] });
    expect(await patched(Person, { h: null }, { home: { city: 'Oslo', zip: null } })).to.deep.equal({
      h: { c: 'Oslo' },
    });
  });

  it('makes no inline instance that lacks one', async () => {
    const Flat = classWith({ home: { type: Address, inline: true } });
    const body = { home: { zip: '1' } };
    await expectRefusal(Flat, {}, body, { code: 'REQUIRED', path: ['home', 'city'] });
    expect(await patched(Flat, { c: 'Oslo' }, body)).to.deep.equal({ c: 'Oslo', zip: '1' });
  });

  it('starts from what is stored under an alias, and removes that too', async () => {
    const before = { old: { c: 'Oslo' } };
    expect((await patched(Person, before, { home: { zip: '1' } })).h).to.deep.equal({ c: 'Oslo', zip: '1' });
    expect(await patched(Person, before, { home: null })).to.deep.equal({});
  });

  it('takes the keys of maps as they are stored, and __proto__ as one of them', async () => {
    const Maps = classWith({
      byNumber: t.map(t.string, { key: t.int32 }),
      rest: { type: t.record(t.string), inline: true },
    });
    const body = JSON.parse('{"byNumber":{"1":null,"2":"b"},"rest":{"__proto__":"p","_id":"2"}}');
    expect(JSON.stringify(await patched(Maps, { byNumber: { 1: 'a' } }, body))).to.equal(
      '{"byNumber":{"2":"b"},"__proto__":"p"}',
    );
  });

  it('goes with other operators, as long as its objects are stored', async () => {
    const [body, more] = [{ home: { city: 'Rome' } }, { $inc: { visits: 1 } }];
    expect(await patched(Person, { h: { c: 'Oslo' } }, body, more)).to.deep.equal({
      h: { c: 'Rome' },
      visits: 1,
    });
    await expectRefusal(Person, { h: null }, body, { code: 'INVALID_QUERY', path: ['home'] }, more);
  });

  it('goes into findOneAndUpdate, bulkWrite and an upsert', async () => {
    const people = mapCollection<any>(native(), Person);
    const moveTo = (city) => fromPatch({ home: { city } }, Person);
    await people.updateOne({ visits: 1 }, moveTo('Oslo'), { upsert: true });
    expect(await stored()).to.deep.equal({ visits: 1, h: { c: 'Oslo' } });
    await people.bulkWrite([
      { updateOne: { filter: {}, update: { $set: { home: null } } } },
      { updateOne: { filter: {}, update: moveTo('Rome') } },
    ]);
    expect((await people.findOneAndUpdate({}, moveTo('Bern'))).home.city).to.equal('Rome');
    expect((await people.findOneAndUpdate({}, fromPatch({}, Person))).home.city).to.equal('Bern');
  });

  it('inserts nothing unreadable in an upsert', async () => {
    const people = mapCollection<any>(native(), Person);
    const patch = fromPatch({ home: { zip: '1' } }, Person);
    await expectRejection(() => people.updateOne({}, patch, { upsert: true }), EncodeError, {
      code: 'REQUIRED',
    });
    expect(await stored()).to.equal(null);
  });

  describe('of a hierarchy', () => {
    @BsonType({ discriminatorKey: 'kind' })
    class Pet {
      @BsonField(t.string) name?: string;
    }
    @BsonType({ discriminator: 'dog' })
    class Dog extends Pet {
      @BsonField(t.string) breed?: string;
    }
    @BsonType({ discriminator: 'cat' })
    class Cat extends Pet {}
    const Owner = classWith({ pet: Pet });
    const pug = { kind: 'dog', breed: 'pug' };

    it('changes a document of the class that it names, or of any', async () => {
      expect(await patched(Pet, { kind: 'dog' }, pug)).to.deep.equal(pug);
      expect(await patched(Dog, { kind: 'dog' }, { breed: 'pug' })).to.deep.equal(pug);
      expect(await patched(Cat, { kind: 'cat' }, { name: 'Tom' })).to.deep.equal({
        kind: 'cat',
        name: 'Tom',
      });
      expect(await patched(Owner, { pet: null }, { pet: pug })).to.deep.equal({ pet: pug });
      expect(await patched(Owner, { pet: pug }, { pet: { name: 'Rex' } })).to.deep.equal({
        pet: { ...pug, name: 'Rex' },
      });
    });

    it('does not change the class', async () => {
      const code = 'UNKNOWN_DISCRIMINATOR';
      await expectRefusal(Pet, { kind: 'cat' }, pug, { code, path: ['kind'] });
      await expectRefusal(Owner, { pet: { kind: 'cat' } }, { pet: pug }, { code, path: ['pet', 'kind'] });
    });
  });
});
