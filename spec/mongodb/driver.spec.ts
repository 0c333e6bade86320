import { DatetimeMS, marshal } from 'bson-mapper';
import { BSON, MongoChangeStreamError, MongoInvalidArgumentError, MongoServerError } from 'mongodb';
import { expect } from 'chai';
import { documentOf, hex } from '../support/bytes';
import { expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { ROUTER_HELLO } from '../support/wire';

// What the library relies on in the driver, or works around. An upgrade that changes one of these fails here.

describe('the bare driver', () => {
  const wire = useListener();
  const native = (): any => wire.native;
  const stored = { a: new BSON.Double(1) };

  it('gives exact bytes with raw, as slices of the whole reply', async () => {
    wire.replies.push(
      cursorReply([stored], 7),
      cursorReply([stored], 0, 'nextBatch'),
      cursorReply([stored]),
      cursorReply([stored]),
      { value: stored, ok: 1 },
    );
    const options = { raw: true };
    const results = [
      ...(await native().find({}, options).toArray()),
      await native().findOne({}, options),
      await native().aggregate([], options).next(),
      await native().findOneAndDelete({}, options),
    ];
    expect(results.map(hex)).to.deep.equal(Array(5).fill(hex(BSON.serialize(stored))));
    expect(results[0].byteOffset).to.be.above(0);
  });

  it('counts nothing on a raw collection', async () => {
    wire.replies.push(cursorReply([{ n: 3 }]));
    expect(await native().s.db.collection('things', { raw: true }).countDocuments()).to.equal(0);
  });

  it("leaves findOneAndDelete's metadata and errors as bytes with raw", async () => {
    wire.replies.push(
      { value: null, lastErrorObject: { n: 0 }, ok: 1 },
      { ok: 0, code: 11000, keyValue: { a: 1 } },
    );
    const options = { raw: true, includeResultMetadata: true };
    expect((await native().findOneAndDelete({}, options)).lastErrorObject).to.be.instanceOf(Uint8Array);
    expect(
      (
        await native()
          .findOneAndDelete({}, options)
          .catch((error) => error)
      ).keyValue,
    ).to.be.instanceOf(Uint8Array);
  });

  it('decodes an error under raw only if documentsReturnedIn is set, and still gives the bytes', async () => {
    const failure = { ok: 0, code: 2, errInfo: { why: 1 } };
    const options = { raw: true, documentsReturnedIn: 'none' };
    for (const run of [
      (given) => native().findOneAndDelete({}, given),
      (given) => native().aggregate([], given).next(),
    ]) {
      wire.replies.push(failure, failure, { value: stored, ...cursorReply([stored]) });
      expect((await run({ raw: true }).catch((error) => error)).errInfo).to.be.instanceOf(Uint8Array);
      await expectRejection(() => run(options), MongoServerError, { errInfo: { why: 1 } });
      expect(hex(await run(options))).to.equal(hex(BSON.serialize(stored)));
    }
  });

  it('drops the key pattern from the errors of a bulk write', async () => {
    const writeErrors = [{ index: 0, code: 11000, errmsg: 'duplicate', keyPattern: { a: 1 } }];
    wire.replies.push({ ok: 1, n: 0, writeErrors });
    const error = await expectRejection(() => native().insertMany([{}]), MongoServerError, { code: 11000 });
    expect([error.keyPattern, error.writeErrors[0].err.keyPattern]).to.deep.equal([undefined, undefined]);
  });

  it("gives bytes only for distinct's documents", async () => {
    wire.replies.push({ values: [stored, 1], ok: 1 });
    const [document, number] = await native().distinct('a', {}, { raw: true });
    expect([hex(document), number]).to.deep.equal([hex(BSON.serialize(stored)), 1]);
  });

  it('applies fieldsAsRaw to arrays only', () => {
    const { one, many } = BSON.deserialize(BSON.serialize({ one: stored, many: [stored] }), {
      fieldsAsRaw: { one: true, many: true },
    });
    expect([one, hex(many[0])]).to.deep.equal([{ a: 1 }, hex(BSON.serialize(stored))]);
  });

  it('skips map in readBufferedDocuments', async () => {
    wire.replies.push(cursorReply([{ a: 1 }, { a: 2 }]));
    const cursor = native()
      .find()
      .map(({ a }) => a);
    expect([await cursor.next(), ...cursor.readBufferedDocuments()]).to.deep.equal([1, { a: 2 }]);
  });

  it('reports an id for a plain Map that it never sent', async () => {
    const { insertedId } = await native().insertOne(new Map([['a', 1]]));
    expect(insertedId).to.be.instanceOf(BSON.ObjectId);
    wire.expectSent(['documents', 0], { a: 1 });
  });

  it('writes undefined as null, or drops the condition with ignoreUndefined', async () => {
    await native().deleteMany({ owner: undefined });
    wire.expectSent(['deletes', 0, 'q'], { owner: null });
    await native().deleteMany({ owner: undefined }, { ignoreUndefined: true });
    wire.expectSent(['deletes', 0, 'q'], {});
  });

  it('changes values that it cannot carry', async () => {
    await native().deleteMany({ at: new Date(NaN), n: 2n ** 64n + 1n, bytes: BSON.serialize({}) });
    wire.expectSent(['deletes', 0, 'q'], { at: new Date(0), n: 1n, bytes: Buffer.from('0500000000', 'hex') });
  });

  it("loses an error's code on a raw collection", async () => {
    wire.replies.push({ ok: 1, n: 0, writeErrors: [{ index: 0, code: 11000, errmsg: 'duplicate' }] });
    const raw = native().db.collection('things', { raw: true });
    await expectRejection(() => raw.insertOne({}), MongoServerError, { code: undefined });
  });

  it('gives a far datetime of distinct as an Invalid Date', async () => {
    wire.replies.push(marshal({ values: [new DatetimeMS(9e15)], ok: 1 }));
    const [date] = await native().distinct('a', {}, { raw: true });
    expect(String(date)).to.equal('Invalid Date');
  });

  it('finds no resume token in a raw change stream', async () => {
    wire.replies.push(cursorReply([{ _id: { _data: '1' } }], 7));
    const changes = native().watch([], { raw: true });
    await expectRejection(() => changes.next(), MongoChangeStreamError, { message: 'resume token' });
    await changes.close();
  });

  it('skips map in a clone', async () => {
    wire.replies.push(cursorReply([{ a: 1 }]));
    const cursor = native().find().map(String);
    expect(await cursor.clone().next()).to.deep.equal({ a: 1 });
  });

  it("shares an aggregation's stages with its clone, and sends what its pipeline holds", async () => {
    const cursor = native().aggregate();
    cursor.clone().limit(1);
    cursor.pipeline.push({ $skip: 1 });
    await cursor.next();
    wire.expectSent(['pipeline'], [{ $limit: 1 }, { $skip: 1 }]);
  });

  it('refuses a Map as an update, and does not check one as a replacement', async () => {
    const change = new Map([['$set', { a: 1 }]]);
    for (const update of [change, [change]])
      await expectRejection(() => native().updateOne({}, update), MongoInvalidArgumentError);
    await native().replaceOne({}, change);
    wire.expectSent(['updates', 0, 'u'], change);
  });

  it('adds a missing _id last, and throws for a frozen object', async () => {
    const { insertedId } = await native().insertOne({ a: 1 });
    wire.expectSent(['documents', 0], { a: 1, _id: insertedId });
    await expectRejection(() => native().insertOne(Object.freeze({})), TypeError);
  });

  it("writes a RegExp's g as s, and drops its s", async () => {
    await native().deleteMany({ g: /a/g, s: /a/s });
    wire.expectSent(['deletes', 0, 'q'], { g: new BSON.BSONRegExp('a', 's'), s: new BSON.BSONRegExp('a') });
  });

  it('throws a bare RangeError past 17 MB', () =>
    expectRejection(() => native().insertOne({ a: 'x'.repeat(18e6), b: 1 }), RangeError));

  it('asks a Date only for getTime', () => {
    const far = Object.assign(new Date(0), { getTime: () => 2 ** 60 });
    expect(hex(BSON.serialize({ a: far }))).to.equal('10000000' + '096100' + '0000000000000010' + '00');
  });

  it('takes a key named _bsontype in a Map, but not in an object', () => {
    expect(() => BSON.serialize({ a: { _bsontype: 'x' } })).to.throw();
    expect(BSON.deserialize(BSON.serialize({ a: new Map([['_bsontype', 'x']]) }))).to.deep.equal({
      a: { _bsontype: 'x' },
    });
  });

  it('changes key order and far datetimes between deserialize and serialize', () => {
    const bytes = documentOf('09 6200 ffffffffffffff7f', '0a 3100');
    expect(hex(BSON.serialize(BSON.deserialize(bytes)))).to.equal(
      hex(documentOf('0a 3100', '09 6200 0000000000000000')),
    );
  });

  it('sends a Map with an _id accessor exactly, and reports its id', async () => {
    class Keyed extends Map<string, unknown> {
      get _id() {
        return this.get('_id');
      }
    }
    const tree = new Keyed(Object.entries({ _id: 7, b: new BSON.Double(1) })).set('1', 2n);
    expect((await native().insertOne(tree)).insertedId).to.equal(7);
    wire.expectSent(['documents', 0], tree);
    await native().insertMany([tree]);
    wire.expectSent(['documents', 0], tree);
    await native().replaceOne({}, tree);
    wire.expectSent(['updates', 0, 'u'], tree);
  });

  it('has no way to write back undefined or a DBPointer', () => {
    const typeAfter = (element: string) =>
      BSON.serialize(BSON.deserialize(documentOf(element)), { ignoreUndefined: false })[4];
    expect(typeAfter('06 6100')).to.equal(0x0a);
    expect(typeAfter('0c 6100 02000000 6200 aabbccddeeff001122334455')).to.equal(0x03);
  });

  it('loses a Map that toBSON gives insertMany where it sends a document sequence', async () => {
    await native().insertMany([{ toBSON: () => new Map([['a', 1]]) }]);
    const isSequence = wire.commands[0].sequence.length > 0;
    wire.expectSent(['documents', 0], isSequence ? {} : { a: 1 });
  });
});

describe("the bare driver's withTransaction", () => {
  const wire = useListener(ROUTER_HELLO);

  it("begins and commits each attempt by the session's own methods", async () => {
    const session: any = wire.native.db.client.startSession();
    const calls: string[] = [];
    for (const name of ['startTransaction', 'commitTransaction']) {
      const inherited = session[name];
      session[name] = (options) => (calls.push(name), inherited.call(session, options));
    }
    wire.replies.push({ ok: 1, n: 1 }, { ok: 0, code: 251, errorLabels: ['TransientTransactionError'] });
    await session.withTransaction(() => wire.native.insertOne({}, { session }));
    await session.endSession();
    expect(calls).to.deep.equal([
      'startTransaction',
      'commitTransaction',
      'startTransaction',
      'commitTransaction',
    ]);
  });
});
