import { Binary, Double, Long, Timestamp } from 'bson';
import { BsonField, BsonType, EncodeError, UUID, t } from 'bson-mapper';
import { mapCollection, mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { MongoServerError } from 'mongodb';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { Disc, JAVA_TOKEN, Line, OPTIONS, Order, Square, TOKEN, make } from '../support/shop';

describe("the driver's surface on a mapped collection", () => {
  const wire = useListener();
  const orders = () => mapCollection(wire.native, Order, OPTIONS);
  const database = () => mapDatabase(wire.native.db, OPTIONS);
  const events = (...changes: object[]) =>
    wire.replies.push({
      ...cursorReply(
        changes.map((change) => ({ _id: { _data: '1' }, ...change })),
        7,
      ),
      operationTime: new Timestamp({ t: 1, i: 1 }),
    });

  describe('a cursor', () => {
    const rows = (...fees: number[]) => wire.replies.push(cursorReply(fees.map((fee) => ({ fee }))));

    it('awaits what map gives, for every row', async () => {
      rows(1, 2, 3);
      const fees = orders()
        .find()
        .map(async ({ fee }) => fee);
      expect(await fees.toArray()).to.deep.equal([1, 2, 3]);
    });

    it('throws the reason of an abort, though a row was read ahead or skipped', async () => {
      const looked = new AbortController();
      rows(1, 2);
      const cursor = orders().find({}, { signal: looked.signal });
      await cursor.hasNext();
      looked.abort();
      await expectRejection(() => cursor.next(), Error, { name: 'AbortError' });

      const skipping = new AbortController();
      rows(1.5);
      const scan = orders().find({}, { signal: skipping.signal, onError: () => skipping.abort() });
      await expectRejection(() => scan.toArray(), Error, { name: 'AbortError' });
    });
  });

  describe('under promoteBuffers', () => {
    class Keyed {
      @BsonField(t.uuid, { name: '_id' }) id?: UUID;
      @BsonField(t.int32) n = 0;
    }
    const keyed = () => mapCollection(wire.native.db.collection('things', { promoteBuffers: true }), Keyed);
    const change = { $set: { n: 1 } };

    it('gives the UUID that an upsert stored', async () => {
      const upserted = { ok: 1, n: 1, nModified: 0, upserted: [{ index: 0, _id: TOKEN }] };
      wire.replies.push(upserted, upserted, { ok: 1, value: null, lastErrorObject: { upserted: TOKEN } });
      const single = await keyed().updateOne({}, change, { upsert: true });
      const bulk = await keyed().bulkWrite([{ updateOne: { filter: {}, update: change, upsert: true } }]);
      const found = await keyed().findOneAndUpdate({}, change, { upsert: true, includeResultMetadata: true });
      const ids = [single.upsertedId, bulk.upsertedIds[0], found.lastErrorObject!.upserted];
      expect(ids.map(String)).to.deep.equal(Array(3).fill(TOKEN.toString()));
    });

    it("gives an event's UUID, and the rest as the driver reads it", async () => {
      events({ documentKey: { _id: TOKEN }, updateDescription: { updatedFields: { b: Buffer.of(1) } } });
      const changes = keyed().watch();
      const { documentKey, updateDescription } = (await changes.next()) as any;
      await changes.close();
      expect(documentKey._id.toHexString()).to.equal(TOKEN.toString());
      expect(updateDescription.updatedFields.b).to.deep.equal(Buffer.of(1));
    });
  });

  it("reads each image of a subclass's event as its own class", async () => {
    for (const type of [Square, Disc]) {
      events({
        fullDocumentBeforeChangeAsBytes__: [{ image: { kind: 'square', side: 2 } }],
        fullDocumentAsBytes__: [{ image: { kind: 'disc', r: 1.5 } }],
      });
      const changes = mapCollection<any>(wire.native, type).watch({ fullDocumentBeforeChange: 'required' });
      const { fullDocumentBeforeChange, fullDocument } = (await changes.next()) as any;
      wire.expectSent(['pipeline', 0, '$changeStream', 'fullDocumentBeforeChange'], 'required');
      await changes.close();
      expect(fullDocumentBeforeChange).to.be.instanceOf(Square).and.include({ side: 2 });
      expect(fullDocument).to.be.instanceOf(Disc).and.include({ radius: 1.5 });
    }
  });

  describe('an index', () => {
    @BsonType({ naming: 'snake_case' })
    class Note {
      @BsonField(t.string) writtenIn = 'en';
      @BsonField(Line) firstLine = new Line();
    }
    const notes = () => mapCollection(wire.native, Note);

    it('takes the options of its command apart', async () => {
      await notes().createIndex({ writtenIn: 1 }, { unique: true }, { commitQuorum: 2 });
      wire.expectSent(['commitQuorum'], 2);
      const [index] = wire.sent(['indexes'])!.unmarshal() as object[];
      expect(index).to.deep.equal({ unique: true, name: 'written_in_1', key: { written_in: 1 } });
    });

    it('names its language field and its nested wildcard paths by property, or as stored', async () => {
      for (const [language, quantity] of [
        ['writtenIn', 'quantity'],
        ['written_in', 'q'],
      ]) {
        const wildcardProjection = { firstLine: { [quantity]: 1 } };
        await notes().createIndex({ '$**': 1 }, { language_override: language, wildcardProjection });
        wire.expectSent(['indexes', 0, 'language_override'], 'written_in');
        wire.expectSent(['indexes', 0, 'wildcardProjection'], { first_line: { q: 1 } });
      }
    });

    it('is made among others, or none is', async () => {
      const names = await orders().createIndexes([
        { key: { netWeight: -1 }, partialFilterExpression: { netWeight: { $gt: 1 } } },
        { key: { 'lines.quantity': 1 } },
      ]);
      expect(names).to.deep.equal(['net_weight_-1', 'lines.q_1']);
      wire.expectSent(['indexes', 0, 'partialFilterExpression'], { net_weight: { $gt: new Double(1) } });
      const wrong = [{ key: { fee: 1 } }, { key: { weight: 1 } }];
      await expectRejection(() => orders().createIndexes(wrong as never), EncodeError, { index: 1 });
      expect(wire.commands).to.have.length(1);
    });

    it('is bounded by a hash, or by a value of the field', async () => {
      await orders()
        .find()
        .hint({ tier: 'hashed' })
        .min({ tier: Long.MIN_VALUE as never, netWeight: 1 })
        .max({ tier: 5n as never, token: TOKEN })
        .toArray();
      wire.expectSent(['min'], { tier: Long.MIN_VALUE, net_weight: new Double(1) });
      wire.expectSent(['max'], { tier: 5n, token: JAVA_TOKEN });
    });
  });

  it('gives the plan for any explain, even false', async () => {
    const plan = { queryPlanner: { namespace: 'db.things' }, ok: 1 };
    for (const explain of [true, false, 'executionStats'] as const) {
      for (const run of [
        () => orders().distinct('tier', {}, { explain }),
        () => orders().findOne({}, { explain }),
        () => orders().aggregate([], { explain }).next(),
        () => orders().findOneAndDelete({}, { explain }),
        () => orders().updateOne({}, { $set: { fee: 1 } }, { explain, upsert: true }),
        () => orders().find().explain(explain),
      ]) {
        wire.replies.push(plan);
        expect(await run()).to.deep.equal(plan);
      }
    }
  });

  it('takes null for an option that is not given', async () => {
    const options = {
      sort: null,
      projection: null,
      hint: null,
      let: null,
      min: null,
      arrayFilters: null,
    } as never;
    wire.replies.push(cursorReply([{}]), { value: {}, ok: 1 });
    expect(await orders().findOne({}, options)).to.be.instanceOf(Order);
    expect(await orders().findOneAndUpdate({}, { $set: { fee: 1 } }, options)).to.be.instanceOf(Order);
    await orders()
      .find()
      .sort(null as never)
      .toArray();
    expect(wire.commands.map(({ body }) => body.get('sort'))).to.deep.equal([
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('projects the matched item by a path through it, and by a list of paths', async () => {
    wire.replies.push(cursorReply([{ lines: [{ q: 2n }] }]));
    const found = await orders().findOne({ 'lines.quantity': 2 }, { projection: { 'lines.quantity.$': 1 } });
    wire.expectSent(['projection'], { 'lines.q.$': 1 });
    expect(found).to.deep.equal({ lines: [{ quantity: 2 }] });
    await orders().findOne({}, { projection: ['netWeight'] as never });
    wire.expectSent(['projection'], { net_weight: 1 });
  });

  it('sends an encrypted value as it is, and no other binary', async () => {
    const secret = new Binary(Buffer.of(1, 2), 6);
    await orders().updateOne(
      { tier: secret, fee: { $in: [secret], $gt: secret } },
      { $set: { due: secret } },
    );
    wire.expectSent(['updates', 0, 'q'], { tier: secret, fee: { $in: [secret], $gt: secret } });
    wire.expectSent(['updates', 0, 'u'], { $set: { due: secret } });
    expectError(() => orders().find({ tier: new Binary(Buffer.of(1), 0) }), EncodeError, { path: ['tier'] });
  });

  describe('a duplicate key', () => {
    const refusal = (index: string, key: string, more = {}) => ({
      index: 0,
      code: 11000,
      errmsg: `E11000 duplicate key error collection: db.things index: ${index} dup key: { ${key} }`,
      ...more,
    });

    it('is told by its properties, and the error stays as it is', async () => {
      const keyPattern = { _id: 1, net_weight: 1, 'lines.q': 1, 'lines.old': 1 };
      wire.replies.push({ ok: 1, n: 0, writeErrors: [refusal('mine', '', { keyPattern })] });
      const error = await expectRejection(() => orders().insertOne(new Order()), MongoServerError);
      const properties = orders().duplicateProperties(error);
      expect(properties).to.deep.equal(['id', 'netWeight', 'lines.quantity', 'lines.$stored.old']);
      expect(error.keyPattern).to.deep.equal(keyPattern);
    });

    it('is told for each error of a bulk write, whatever its values hold', async () => {
      const writeErrors = [
        refusal('net_weight_1_part_-1', 'net_weight: 1.0, part: { kind: "disc", r: 1.0 }'),
        refusal('tier_1', 'tier: "a", fee: "b"', { index: 1 }),
        refusal('by name collation: { locale: "fr" }', 'tier: "a, b: {", lines.q: null', { index: 2 }),
        refusal('_id_', "_id: ObjectId('aabbccddeeff001122334455')", { index: 3 }),
      ];
      wire.replies.push({ ok: 1, n: 0, writeErrors });
      const batch = writeErrors.map(() => new Order());
      const error = await expectRejection(
        () => orders().insertMany(batch, { ordered: false }),
        MongoServerError,
      );
      expect([error, ...error.writeErrors].map((each) => orders().duplicateProperties(each))).to.deep.equal([
        ['netWeight', 'part'],
        ['netWeight', 'part'],
        ['tier'],
        ['tier', 'lines.quantity'],
        ['id'],
      ]);
    });

    it('is not found in any other error', () => {
      for (const other of [new MongoServerError({ code: 2 }), new Error('E11000'), undefined, 11000])
        expect(orders().duplicateProperties(other)).to.equal(undefined);
    });
  });

  describe('a database', () => {
    it("gives a collection the driver's options beside the codec's", async () => {
      const collection = database().collection(Order, {
        readPreference: 'secondaryPreferred',
        readConcern: { level: 'majority' },
        writeConcern: { w: 2 },
        tzAware: true,
      });
      expect(collection.options).to.include({ tzAware: true, uuidRepresentation: 'javaLegacy' });
      expect(collection.native.readPreference!.mode).to.equal('secondaryPreferred');
      await collection.findOne();
      wire.expectSent(['readConcern'], { level: 'majority' });
      await collection.withOptions({ tzAware: false }).deleteOne({});
      wire.expectSent(['writeConcern'], { w: 2 });
      expectError(() => database().collection(Order, { promoteLongs: false } as never), TypeError);
    });

    it('aggregates under its options', async () => {
      wire.replies.push(cursorReply([{ sku: 'a' }]));
      const lines = database().aggregate([{ $documents: [{ token: TOKEN }] }] as never, Line);
      expect(await lines.toArray()).to.deep.equal([make(Line, { sku: 'a' })]);
      wire.expectSent(['aggregate'], 1);
      wire.expectSent(['pipeline'], [{ $documents: [{ token: JAVA_TOKEN }] }]);
    });

    it('watches under its options', async () => {
      events({ documentKey: { _id: JAVA_TOKEN }, fullDocumentAsBytes__: [{ image: { _id: JAVA_TOKEN } }] });
      const changes = database().watch();
      const { documentKey, fullDocument } = (await changes.next()) as any;
      wire.expectSent(['aggregate'], 1);
      await changes.close();
      expect([documentKey._id, fullDocument._id].map(String)).to.deep.equal([`${TOKEN}`, `${TOKEN}`]);
    });
  });
});
