import { once } from 'node:events';
import { Double, Long } from 'bson';
import { DatetimeMS, DecodeError, RawDocument, SchemaError, marshal } from 'bson-mapper';
import { mapCollection, mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { MongoServerError } from 'mongodb';
import { documentOf, hex } from '../support/bytes';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { Disc, H, ID, JAVA_TOKEN, Line, Money, OPTIONS, Order, TOKEN, decimal, make } from '../support/shop';

describe('what a mapped collection makes of replies', () => {
  const wire = useListener();
  const orders = () => mapCollection(wire.native, Order, OPTIONS);
  const tiers = (...names: string[]) => names.map((tier) => ({ tier }));
  const twoBatches = () =>
    wire.replies.push(cursorReply(tiers('a', 'b'), 7), cursorReply(tiers('c'), 0, 'nextBatch'));

  it('decodes the bytes into instances', async () => {
    wire.replies.push(
      cursorReply([
        { _id: ID, cost: decimal('1.5'), token: JAVA_TOKEN, part: { r: new Double(2), kind: 'disc' } },
      ]),
    );
    const order = await orders().findOne();
    expect(order)
      .to.be.instanceOf(Order)
      .and.deep.equal(
        make(Order, { id: H, cost: new Money('1.5'), token: TOKEN, part: make(Disc, { radius: 2 }) }),
      );
    expect(await orders().findOne()).to.equal(null);
  });

  const WAYS = {
    toArray: (cursor) => cursor.toArray(),
    stream: (cursor) => cursor.stream().toArray(),
    async iteration(cursor) {
      const values: unknown[] = [];
      for await (const value of cursor) values.push(value);
      return values;
    },
    async 'hasNext and next'(cursor) {
      const values: unknown[] = [];
      while (await cursor.hasNext()) values.push(await cursor.next());
      return values;
    },
  };
  for (const [way, drain] of Object.entries(WAYS)) {
    it(`follows a cursor across batches by ${way}`, async () => {
      twoBatches();
      expect(
        await drain(
          orders()
            .find()
            .map((order) => order.tier),
        ),
      ).to.deep.equal(['a', 'b', 'c']);
    });
  }

  it('gives instances from a clone and from buffered documents, and closes a cursor that is left early', async () => {
    wire.replies.push(cursorReply(tiers('a', 'b', 'c'), 7));
    const cursor = orders().find().clone();
    for await (const first of cursor) {
      expect([first, ...cursor.readBufferedDocuments(1)]).to.deep.equal([
        make(Order, { tier: 'a' }),
        make(Order, { tier: 'b' }),
      ]);
      break;
    }
    expect(wire.commands.at(-1)!.name).to.equal('killCursors');
  });

  describe('an unreadable document', () => {
    // {_id: 7, tier: the bytes 61 ff}, which only a raw reply can carry.
    const bad = new RawDocument(documentOf('10 5f696400 07000000', '02 7469657200 03000000 61ff00'), {
      unicodeDecodeErrorHandler: 'replace',
    });
    const reply = () =>
      wire.replies.push(
        marshal(cursorReply([{ tier: 'a' }, bad, { tier: 'c' }]), { unicodeDecodeErrorHandler: 'replace' }),
      );
    class Tiered extends Line {}
    const untyped = () => mapCollection(wire.native);

    it('is an error with its _id and path, after which next goes on', async () => {
      reply();
      const cursor = untyped().find();
      await cursor.next();
      await expectRejection(() => cursor.next(), DecodeError, {
        code: 'INVALID_UTF8',
        path: ['tier'],
        documentId: 7,
      });
      expect(await cursor.next()).to.deep.equal({ tier: 'c' });
    });

    it('is reported and skipped with onError', async () => {
      reply();
      const errors: DecodeError[] = [];
      const found = await mapCollection(wire.native, Tiered)
        .find({}, { onError: (error) => errors.push(error) })
        .toArray();
      expect(found).to.have.length(2);
      expect(errors.map(({ documentId }) => documentId)).to.deep.equal([7]);
    });
  });

  it('reads a projection as a partial plain object without defaults', async () => {
    wire.replies.push(
      cursorReply([
        { _id: ID, lines: [{ q: Long.fromNumber(2) }], part: { kind: 'disc', r: 1.5 }, secret: 1 },
      ]),
    );
    const partial = await orders().findOne({}, { projection: { 'lines.quantity': 1, part: 1 } });
    expect(partial).to.deep.equal({ id: H, lines: [{ quantity: 2 }], part: make(Disc, { radius: 1.5 }) });
    expect(Object.getPrototypeOf(partial)).to.equal(Object.prototype);
    expect(Object.getPrototypeOf(partial!.lines![0])).to.equal(Object.prototype);
  });

  it('reads what a pipeline gives as its class until it reshapes, and then as the named class or untyped', async () => {
    const reshaping = () => [{ $unwind: '$lines' }, { $replaceWith: '$lines' }] as never;
    wire.replies.push(cursorReply(tiers('a')), cursorReply([{ sku: 's' }]), cursorReply([{ sku: 's' }]));
    expect(
      await orders()
        .aggregate([{ $limit: 1 }])
        .next(),
    ).to.be.instanceOf(Order);
    expect(await orders().aggregate(reshaping(), Line).next()).to.be.instanceOf(Line);
    expect(await orders().aggregate(reshaping()).next()).to.deep.equal({ sku: 's' });
  });

  it('gives findOneAndUpdate its metadata as documents, and the upserted id as declared', async () => {
    wire.replies.push({ value: { _id: ID }, lastErrorObject: { n: 1, upserted: ID }, ok: 1 });
    const result = await orders().findOneAndUpdate(
      {},
      { $set: { fee: 1 } },
      { upsert: true, includeResultMetadata: true },
    );
    expect(result.lastErrorObject).to.deep.equal({ n: 1, upserted: H });
    expect(result.value).to.deep.equal(make(Order, { id: H }));
  });

  it("leaves the driver's errors intact", async () => {
    wire.replies.push({
      ok: 0,
      code: 11000,
      errmsg: 'duplicate',
      keyValue: { tier: 'a' },
      errInfo: { why: 1 },
    });
    await expectRejection(() => orders().findOneAndDelete({}), MongoServerError, {
      code: 11000,
      keyValue: { tier: 'a' },
      errInfo: { why: 1 },
    });
  });

  it('counts and keeps error codes even on a collection that was opened raw', async () => {
    const raw = mapCollection((wire.native as any).s.db.collection('things', { raw: true }), Order, OPTIONS);
    wire.replies.push(cursorReply([{ n: 3 }]), {
      ok: 1,
      n: 0,
      writeErrors: [{ index: 0, code: 11000, errmsg: 'duplicate' }],
    });
    expect(await raw.countDocuments()).to.equal(3);
    await expectRejection(() => raw.insertOne(new Order()), MongoServerError, { code: 11000 });
  });

  it('gives distinct values in their declared types, and never an Invalid Date', async () => {
    wire.replies.push(
      { values: [{ sku: 'a', q: Long.fromNumber(2) }], ok: 1 },
      { values: [JAVA_TOKEN, null], ok: 1 },
      marshal({ values: [new DatetimeMS(9e15)], ok: 1 }),
    );
    expect(await orders().distinct('lines')).to.deep.equal([make(Line, { sku: 'a', quantity: 2 })]);
    expect((await orders().distinct('token')).map(String)).to.deep.equal([TOKEN.toString(), 'null']);
    await expectRejection(() => orders().distinct('due'), DecodeError, { code: 'INVALID_VALUE' });
  });

  it("leaves the driver's error of a distinct intact", async () => {
    wire.replies.push({ ok: 0, code: 50, errmsg: 'too slow', errInfo: { why: 1 } });
    await expectRejection(() => orders().distinct('tier'), MongoServerError, {
      code: 50,
      errInfo: { why: 1 },
    });
  });

  it('closes a cursor whose stream is destroyed before it is read', async () => {
    twoBatches();
    const cursor = orders().find();
    await cursor.next();
    await once(cursor.stream().destroy(), 'close');
    expect(wire.commands.map(({ name }) => name)).to.deep.equal(['find', 'killCursors']);
  });

  it('copies a raw document out of its reply', async () => {
    wire.replies.push(cursorReply([{ a: 1 }, { b: 'x'.repeat(1e5) }]));
    const first = await mapCollection<RawDocument>(wire.native, { documentClass: RawDocument }).find().next();
    expect(hex(first!.bytes)).to.equal('0c0000001061000100000000');
    expect(first!.bytes.buffer.byteLength).to.equal(12);
  });

  it('lets options flow down from a database, and copies them with withOptions', () => {
    const database = mapDatabase((wire.native as any).s.db, OPTIONS);
    const collection = database.collection(Order, { timeZone: 'Asia/Tokyo' });
    expect(collection.collectionName).to.equal('orders');
    expect(collection.withOptions({ tzAware: true }).options).to.include({
      uuidRepresentation: 'javaLegacy',
      timeZone: 'Asia/Tokyo',
      tzAware: true,
    });
    expect(collection.options.tzAware).to.equal(false);
    expect(database.withOptions({ naming: 'lowercase' }).collection('other').options.naming).to.equal(
      'lowercase',
    );
    expectError(() => database.collection(Line), SchemaError, { message: 'names no collection' });
  });

  it('reads index keys as untyped documents after returnKey', async () => {
    wire.replies.push(cursorReply([{ net_weight: 1.5 }]));
    expect(await orders().find().returnKey(true).toArray()).to.deep.equal([{ net_weight: 1.5 }]);
    wire.expectSent(['returnKey'], true);
  });
});
