import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { BSON, MongoBulkWriteError, MongoServerError } from 'mongodb';
import { BsonField, Double, Long, ObjectId, TypeRegistry, t } from 'bson-mapper';
import { mapCollection, mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { hex } from '../support/bytes';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';
import { python } from '../support/python';
import { Disc, H, ID, Line, Money, OPTIONS, Order, Ring, Shape, Square, TOKEN, make } from '../support/shop';

describe('a mapped collection on a server', () => {
  const server = useDatabase();
  const orders = () => mapDatabase(server.db, OPTIONS).collection(Order);
  const storedBytes = async () =>
    hex((await server.db.collection('orders').findOne({}, { raw: true })) as never);
  const full = () =>
    make(Order, {
      id: H,
      netWeight: 4,
      cost: new Money('19.90'),
      due: new Date(0),
      token: TOKEN,
      lines: [make(Line, { sku: 'a' }), make(Line, { sku: 'b', quantity: 5 })],
      part: make(Disc, { radius: 2 }),
    });

  it("runs on the driver that it is meant to, with that driver's bson", () => {
    const major = process.env.TSX_TSCONFIG_PATH?.includes('driver6') ? 6 : 7;
    for (const id of [new ObjectId(), new BSON.ObjectId()])
      expect(id[Symbol.for('@@mdb.bson.version')]).to.equal(major);
  });

  it('finds by each domain value what it inserted', async () => {
    await orders().insertMany([full(), new Order()]);
    const { id, cost, token, part, due } = full();
    for (const filter of [{ id }, { cost }, { token }, { part }, { due }, { 'lines.quantity': { $gt: 4 } }]) {
      expect(await orders().find(filter).toArray()).to.deep.equal([full()]);
    }
    expect(await orders().countDocuments({ token: null })).to.equal(1);
    expect(await orders().distinct('cost')).to.deep.equal([cost]);
  });

  it('runs stages that are chained to an aggregation', async () => {
    await orders().insertMany([full(), new Order(), make(Order, { netWeight: 1.5 })]);
    const weighed = orders()
      .aggregate()
      .match({ netWeight: { $gt: 0 } });
    const total = weighed.clone().group({ _id: '$tier', total: { $sum: '$netWeight' } });
    expect(await weighed.sort({ netWeight: 1 }).skip(1).toArray()).to.deep.equal([full()]);
    expect(await total.toArray()).to.deep.equal([{ _id: 'basic', total: 5.5 }]);
  });

  it('keeps stored types through update operators, positional paths and arrayFilters', async () => {
    await orders().insertOne(full());
    await orders().updateOne({ 'lines.sku': 'a' }, { $inc: { netWeight: 1, 'lines.$.quantity': 1 } });
    await orders().updateMany(
      {},
      { $set: { 'lines.$[big].sku': 'c' }, $push: { tags: 'x' } },
      { arrayFilters: [{ 'big.quantity': { $gte: 5 } }] },
    );
    const stored = await server.db.collection('orders').findOne({}, { promoteValues: false });
    expect(stored!.net_weight).to.be.instanceOf(BSON.Double).and.have.property('value', 5);
    expect(stored!.lines[0].q).to.be.instanceOf(BSON.Long);
    expect(await orders().findOne({}, { projection: { id: 0, lines: 1, tags: 1 } })).to.deep.equal({
      lines: [make(Line, { sku: 'a', quantity: 2 }), make(Line, { sku: 'c', quantity: 5 })],
      tags: ['x'],
    });
  });

  it('upserts, modifies, deletes and writes in bulk, with ids as declared', async () => {
    expect((await orders().updateOne({ id: H }, { $set: { fee: 1 } }, { upsert: true })).upsertedId).to.equal(
      H,
    );
    expect(
      await orders().findOneAndUpdate({ id: H }, { $inc: { fee: 1 } }, { returnDocument: 'after' }),
    ).to.deep.equal(make(Order, { id: H, fee: 2 }));
    expect((await orders().findOneAndReplace({ id: H }, full()))!.fee).to.equal(2);
    const added = new Order();
    const result = await orders().bulkWrite([
      { insertOne: { document: added } },
      { updateMany: { filter: { token: TOKEN }, update: { $set: { tier: 'gold' } } } },
      { replaceOne: { filter: { tier: 'none' }, replacement: make(Order, { tier: 'new' }), upsert: true } },
      { deleteOne: { filter: { tier: 'basic' } } },
    ]);
    expect([result.insertedIds[0], result.modifiedCount, result.deletedCount]).to.deep.equal([
      added.id,
      1,
      1,
    ]);
    expect(result.upsertedIds[2]).to.be.a('string');
    expect((await orders().findOneAndDelete({ tier: 'gold' }))!.id).to.equal(H);
    expect((await orders().deleteMany({})).deletedCount).to.equal(1);
  });

  it("passes the server's errors on", async () => {
    expect(await orders().createIndex({ netWeight: 1 }, { unique: true })).to.equal('net_weight_1');
    await orders().insertOne(full());
    await expectRejection(() => orders().insertOne(make(Order, { netWeight: 4 })), MongoServerError, {
      code: 11000,
    });
    const batch = [make(Order, { netWeight: 1 }), make(Order, { netWeight: 4 })];
    const error = await expectRejection(() => orders().insertMany(batch), MongoBulkWriteError, {
      code: 11000,
    });
    expect(error.result.insertedIds[0]).to.equal(batch[0].id);
  });

  it('changes nothing but the one field when a document is read, changed and replaced', async () => {
    const stored = (tier: string) => ({
      _id: ID,
      first: Long.fromNumber(1),
      tier,
      between: new Double(2),
      net_weight: new Double(4),
      lines: [{ sku: 'a', q: Long.fromNumber(1), note: [null] }],
      last: { deep: new Double(-0) },
    });
    await server.db.collection('orders').insertOne(stored('basic'));
    const order = (await orders().findOne({ id: H }))!;
    order.tier = 'gold';
    await orders().replaceOne({ id: H }, order);
    expect(await storedBytes()).to.equal(hex(BSON.serialize(stored('gold'))));
  });

  it('serves two collections with different UUID, zone and registry options at once', async () => {
    const loud = new TypeRegistry([{ bsonType: 'string', decode: (text: string) => text.toUpperCase() }]);
    const tokyo = mapCollection<any>(server.db.collection('a'), {
      uuidRepresentation: 'csharpLegacy',
      tzAware: true,
      timeZone: 'Asia/Tokyo',
    });
    const paris = mapCollection<any>(server.db.collection('b'), {
      tzAware: true,
      timeZone: 'Europe/Paris',
      typeRegistry: loud,
    });
    await Promise.all(
      [tokyo, paris].map((collection) => collection.insertOne({ _id: TOKEN, at: new Date(0), word: 'a' })),
    );
    const found = await Promise.all([tokyo, paris].map((collection) => collection.findOne({ _id: TOKEN })));
    expect(found.map(({ at, word }) => [at.hour, word])).to.deep.equal([
      [9, 'a'],
      [1, 'A'],
    ]);
    const ids = await Promise.all(
      [tokyo, paris].map(async ({ native }) => (await native.findOne())!._id as any),
    );
    expect(ids.map((id) => `${id.sub_type} ${hex(id.buffer)}`)).to.deep.equal([
      '3 33221100554477668899aabbccddeeff',
      '4 00112233445566778899aabbccddeeff',
    ]);
  });

  it("reads and changes only a subclass's own documents", async () => {
    const database = mapDatabase(server.db);
    await database.collection(Shape).insertMany([new Disc(), new Ring(), new Square()]);
    const discs = database.collection(Disc);
    expect((await discs.updateMany({}, { $set: { colour: 'red' } })).modifiedCount).to.equal(2);
    expect((await discs.aggregate().toArray()).map((disc) => disc.constructor)).to.have.members([Disc, Ring]);
    await discs.deleteMany({});
    await discs.updateOne({ colour: 'blue' }, { $set: { radius: 3 } }, { upsert: true });
    expect(await database.collection(Shape).find().toArray()).to.deep.equal([
      new Square(),
      make(Disc, { colour: 'blue', radius: 3 }),
    ]);
  });

  it('takes part in a transaction', async () => {
    await orders().insertOne(new Order());
    await server.client.withSession(async (session) => {
      session.startTransaction();
      await orders().insertOne(full(), { session });
      expect(await orders().findOne({ id: H }, { session })).to.deep.equal(full());
      await session.abortTransaction();
    });
    expect(await orders().findOne({ id: H })).to.equal(null);
  });

  it('watches changes, with instances and a pipeline in property names', async () => {
    await server.db.createCollection('orders');
    const changes = orders().watch(
      [{ $match: { $or: [{ 'fullDocument.token': TOKEN }, { operationType: 'delete' }] } }],
      { maxAwaitTimeMS: 50 },
    );
    expect(await changes.tryNext()).to.equal(null);
    await orders().insertMany([new Order(), full()]);
    await orders().deleteOne({ id: H });
    const seen: unknown[] = [];
    for await (const { operationType, documentKey, fullDocument } of changes as AsyncIterable<any>) {
      if (seen.push([operationType, documentKey._id, fullDocument]) === 2) break;
    }
    expect(seen).to.deep.equal([
      ['insert', H, full()],
      ['delete', H, undefined],
    ]);
  });

  it('gives what a stage has made of the document and its key', async () => {
    await server.db.createCollection('orders');
    const reshaped = async (stage: object) => {
      const changes = orders().watch([stage] as never, { maxAwaitTimeMS: 50 });
      await changes.tryNext();
      await orders().insertOne(make(Order, { netWeight: 4.5 }));
      return (await changes.next().finally(() => changes.close())) as any;
    };
    for (const value of ['missing', 'text', 7, false, null, [{ a: 1 }]]) {
      const change = await reshaped({
        $set: { fullDocument: { $literal: value }, documentKey: { $literal: value } },
      });
      expect([change.fullDocument, change.documentKey]).to.deep.equal([value, value]);
    }
    expect(await reshaped({ $set: { fullDocument: '$fullDocument.netWeight' } })).to.include({
      fullDocument: 4.5,
    });
    expect((await reshaped({ $unset: 'documentKey._id' })).documentKey).to.deep.equal({});
    expect(await reshaped({ $unset: 'fullDocument' })).to.not.have.any.keys(
      'fullDocument',
      'fullDocumentBeforeChange',
    );
  });

  it("emits the changes of a subclass's own documents", async () => {
    await server.db.createCollection('shapes');
    const changes = mapDatabase(server.db).collection(Square).watch([], { maxAwaitTimeMS: 50 });
    const change = new Promise<any>((resolve) => changes.on('change', resolve));
    await new Promise((resolve) => changes.once('resumeTokenChanged', resolve));
    await mapDatabase(server.db).collection(Shape).insertMany([new Disc(), new Square()]);
    expect((await change).fullDocument).to.be.instanceOf(Square);
    await changes.close();
  });

  it('ends an idle change stream and its Node stream from either side', async () => {
    await server.db.createCollection('orders');
    for (const side of ['stream', 'changes']) {
      const changes = orders().watch([], { maxAwaitTimeMS: 50 });
      const stream = changes.stream().resume();
      await once(changes, 'resumeTokenChanged');
      await Promise.all([once(stream, 'close'), side === 'stream' ? stream.destroy() : changes.close()]);
      expect(changes.closed).to.equal(true);
    }
  });

  it('upserts a document that it can read, where the _id is no ObjectId', async () => {
    class Counter {
      @BsonField(t.uuidString, { name: '_id' }) id?: string;
      @BsonField(t.int32) hits = 0;
    }
    const counters = mapCollection(server.db.collection('counters'), Counter);
    const hit = () => counters.updateOne({}, { $inc: { hits: 1 } }, { upsert: true });
    const { upsertedId } = await hit();
    await hit();
    expect(await counters.find().toArray()).to.deep.equal([make(Counter, { id: upsertedId!, hits: 2 })]);
  });

  it('unsets a value that is stored under an alias', async () => {
    await orders().native.insertOne({ _id: ID, level: 'gold' });
    await orders().updateOne({}, { $unset: { tier: '' } });
    expect(await orders().findOne()).to.deep.equal(make(Order, { id: H }));
  });

  it('shares documents with pymongo', async () => {
    await orders().insertOne(full());
    const printed = execFileSync(python(), [join(__dirname, 'exchange.py'), server.db.databaseName], {
      encoding: 'utf8',
    });
    expect(JSON.parse(printed)).to.deep.equal({
      _id: `ObjectId('${H}')`,
      tier: "'basic'",
      net_weight: '4.0',
      cost: "Decimal128('19.90')",
      token: `UUID('${TOKEN}')`,
      lines: "[{'sku': 'a', 'q': 1}, {'sku': 'b', 'q': 5}]",
      part: "{'kind': 'disc', 'r': 2.0}",
    });
    const theirs = (await orders().findOne({ token: TOKEN, tier: 'python' }))!;
    const lines = [make(Line, { sku: 'é', quantity: 3 })];
    expect(theirs).to.deep.equal(
      make(Order, {
        id: theirs.id,
        tier: 'python',
        netWeight: 2,
        cost: new Money('0.10'),
        due: new Date(86_400_000),
        token: TOKEN,
        lines,
      }),
    );
  });
});
