import { Long, ObjectId } from 'bson';
import { BsonField, EncodeError, UUID, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { MongoClient } from 'mongodb';
import { classWith, make } from '../support/box';
import { expectRejection } from '../support/errors';
import { useListener } from '../support/listener';
import { H, ID, TOKEN } from '../support/shop';

describe('the _id of a new document', () => {
  const wire = useListener();
  const keyedBy = (type, options = {}) => classWith({ id: { type, name: '_id', ...options }, n: t.int32 });
  const collectionOf = (type) => mapCollection<any>(wire.native, type);

  describe('in an insert', () => {
    it('counts as missing where omitEmpty leaves it out', async () => {
      const Named = keyedBy(t.string, { omitEmpty: true });
      const insert = () => collectionOf(Named).insertOne(make(Named, { id: '' }));
      await expectRejection(insert, EncodeError, { code: 'REQUIRED', path: ['_id'] });
      expect(wire.commands).to.deep.equal([]);
    });

    it('is made and set inside an inline class', async () => {
      class Identity {
        @BsonField(t.uuid, { name: '_id' }) id?: UUID;
      }
      class Entity {
        @BsonField(Identity, { inline: true }) identity?: Identity;
      }
      const entity = make(Entity, { identity: new Identity() });
      await collectionOf(Entity).insertOne(entity);
      expect(entity.identity.id).to.be.instanceOf(UUID);
      wire.expectSent(['documents', 0], { _id: entity.identity.id });

      const { insertedId } = await collectionOf(Entity).insertOne(new Entity());
      expect(insertedId).to.be.instanceOf(UUID);
      wire.expectSent(['documents', 0], { _id: insertedId });
    });

    it('is only reported for an instance that cannot take it', async () => {
      const Keyed = keyedBy(t.objectIdString);
      const readOnly = Object.defineProperty(new Keyed(), 'id', { value: undefined });
      for (const keyed of [Object.seal(new Keyed()), readOnly]) {
        const { insertedId } = await collectionOf(Keyed).insertOne(keyed);
        wire.expectSent(['documents', 0], { _id: new ObjectId(insertedId as string) });
      }
    });

    it("follows the client's pkFactory and forceServerObjectId", async () => {
      const CASES = [
        [{ pkFactory: { createPk: () => 'made' } }, keyedBy(t.string), { _id: 'made' }],
        [{ forceServerObjectId: true }, keyedBy(t.objectIdString), {}],
      ] as const;
      for (const [options, Keyed, sent] of CASES) {
        const client = new MongoClient(wire.uri, options);
        try {
          await mapCollection(client.db().collection('things'), Keyed).insertOne(new Keyed());
          wire.expectSent(['documents', 0], sent);
        } finally {
          await client.close();
        }
      }
    });
  });

  describe('under forceServerObjectId', () => {
    const forced = { forceServerObjectId: true };
    const refusal = { code: 'REQUIRED', path: ['_id'], message: 'forceServerObjectId' };

    it('is an error before anything is sent where an ObjectId could not be read', async () => {
      const Counts = classWith({ counts: { type: t.map(t.int32), inline: true } });
      for (const Keyed of [keyedBy(t.string), keyedBy(t.uuid), keyedBy(t.int32), Counts]) {
        const [keyed, document] = [collectionOf(Keyed), new Keyed()];
        await expectRejection(() => keyed.insertOne(document, forced), EncodeError, refusal);
        await expectRejection(() => keyed.insertMany([document], forced), EncodeError, refusal);
        await expectRejection(
          () => keyed.bulkWrite([{ insertOne: { document } }], forced),
          EncodeError,
          refusal,
        );
      }
      expect(wire.commands).to.deep.equal([]);
    });

    it('is an error too where the client sets the option, and omitEmpty leaves the _id out', async () => {
      const Named = keyedBy(t.string, { omitEmpty: true });
      const named = mapCollection(new MongoClient(wire.uri, forced).db().collection('things'), Named);
      const batch = [make(Named, { id: 'a' }), make(Named, { id: '' })];
      await expectRejection(() => named.insertMany(batch), EncodeError, { ...refusal, index: 1 });
    });

    it('is sent and reported where it is set', async () => {
      const Named = keyedBy(t.string);
      const { insertedId } = await collectionOf(Named).insertOne(make(Named, { id: 'a' }), forced);
      expect(insertedId).to.equal('a');
      wire.expectSent(['documents', 0], { _id: 'a' });
    });

    it('is left to the server wherever an ObjectId can be read', async () => {
      const CASES = [
        [keyedBy(t.union(t.int32, t.objectId)), {}],
        [keyedBy(t.any), {}],
        [keyedBy(t.string), { objectIdAsHex: true }],
        [classWith({ n: t.int32 }), {}],
      ] as const;
      for (const [Keyed, options] of CASES) {
        await mapCollection(wire.native, Keyed, options).insertOne(new Keyed(), forced);
        wire.expectSent(['documents', 0], {});
      }
    });
  });

  describe('in an upsert', () => {
    const upsert = { upsert: true };
    const change = { $set: { n: 1 } };

    it('is made in its declared type, where an ObjectId could not be read', async () => {
      await collectionOf(keyedBy(t.uuid)).updateOne({ id: { $ne: TOKEN } }, change, upsert);
      const sent = wire.sent(['updates', 0, 'u', '$setOnInsert', '_id']);
      expect(sent?.unmarshal()).to.be.instanceOf(UUID);
    });

    it('is left to the server where an ObjectId fits', async () => {
      await collectionOf(keyedBy(t.objectIdString)).updateOne({}, change, upsert);
      wire.expectSent(['updates', 0, 'u'], change);
    });

    it('is left alone where the filter or the write gives it', async () => {
      const Named = keyedBy(t.string);
      const named = collectionOf(Named);
      for (const filter of [
        { id: 'a' },
        { id: { $eq: 'a' } },
        { $and: [{ n: 1 }, { id: { $in: ['a'] } }] },
      ]) {
        await named.updateOne(filter, change, upsert);
        wire.expectSent(['updates', 0, 'u'], change);
      }
      await named.updateOne({}, { $setOnInsert: { id: 'a' } }, upsert);
      wire.expectSent(['updates', 0, 'u'], { $setOnInsert: { _id: 'a' } });
      await named.updateOne({}, [{ $set: { id: 'a' } }], upsert);
      wire.expectSent(['updates', 0, 'u'], [{ $set: { _id: 'a' } }]);
      await named.replaceOne({}, make(Named, { id: 'a' }), upsert);
      wire.expectSent(['updates', 0, 'u'], { _id: 'a' });
    });

    it('is an error before anything is sent where it cannot be made', async () => {
      const [Named, Keyed] = [keyedBy(t.string), keyedBy(t.uuid)];
      const [named, keyed] = [collectionOf(Named), collectionOf(Keyed)];
      const attempts = [
        () => named.updateOne({ n: 1 }, change, upsert),
        () => named.updateMany({ id: { $in: ['a', 'b'] } }, change, upsert),
        () => named.findOneAndUpdate({}, change, upsert),
        () => named.bulkWrite([{ updateOne: { filter: {}, update: change, upsert: true } }]),
        () => keyed.updateOne({}, [change], upsert),
        () => keyed.replaceOne({}, new Keyed(), upsert),
        () => keyed.findOneAndReplace({}, new Keyed(), upsert),
        () => keyed.bulkWrite([{ replaceOne: { filter: {}, replacement: new Keyed(), upsert: true } }]),
      ];
      for (const attempt of attempts)
        await expectRejection(attempt, EncodeError, { code: 'REQUIRED', path: ['_id'] });
      expect(wire.commands).to.deep.equal([]);
    });

    it('is reported as declared, zero too', async () => {
      const CASES = [
        [t.int64, Long.ZERO, 0n],
        [t.objectIdString, ID, H],
      ];
      for (const [type, upserted, id] of CASES) {
        wire.replies.push({ value: null, lastErrorObject: { upserted }, ok: 1 });
        const { lastErrorObject } = await collectionOf(keyedBy(type)).findOneAndUpdate({ id }, change, {
          upsert: true,
          includeResultMetadata: true,
        });
        expect(lastErrorObject).to.deep.equal({ upserted: id });
      }
    });
  });
});
