import { Double, Long, Timestamp, serialize } from 'bson';
import {
  DecodeError,
  EncodeError,
  fromDocument,
  fromEJSONStream,
  t,
  unmarshalAll,
  unmarshalStream,
} from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { H, ID, Money, OPTIONS, Order, decimal, make } from '../support/shop';

describe('one rule, by every route', () => {
  const wire = useListener();
  const orders = () => mapCollection(wire.native, Order, OPTIONS);

  it('keeps a whole double a double, and the sign of a zero, in an insert and in $set', async () => {
    for (const netWeight of [4, -0]) {
      await orders().insertOne(make(Order, { netWeight }));
      wire.expectSent(['documents', 0, 'net_weight'], new Double(netWeight));
      await orders().updateOne({}, { $set: { netWeight } });
      wire.expectSent(['updates', 0, 'u'], { $set: { net_weight: new Double(netWeight) } });
    }
  });

  it('translates a renamed field and a codec in $in, $set, a sort and $match', async () => {
    const given = { id: H, cost: new Money('2') };
    const stored = { _id: ID, cost: decimal('2') };
    await orders().findOne(
      { id: { $in: [given.id] }, cost: { $in: [given.cost] } },
      { sort: { id: 1, cost: -1 } },
    );
    wire.expectSent(['filter'], { _id: { $in: [stored._id] }, cost: { $in: [stored.cost] } });
    wire.expectSent(['sort'], { _id: 1, cost: -1 });
    await orders().updateOne({}, { $set: given });
    wire.expectSent(['updates', 0, 'u'], { $set: stored });
    await orders()
      .aggregate([{ $match: given }])
      .next();
    wire.expectSent(['pipeline'], [{ $match: stored }]);
  });

  it('reads an int32 from any number that is exactly one, and from nothing else', async () => {
    wire.replies.push(cursorReply(['7', 7.5, new Double(7), Long.fromInt(7)].map((fee) => ({ fee }))));
    const cursor = orders().find();
    for (const code of ['TYPE_MISMATCH', 'INEXACT'])
      await expectRejection(() => cursor.next(), DecodeError, { code, path: ['fee'] });
    expect(await cursor.map(({ fee }) => fee).toArray()).to.deep.equal([7, 7]);
  });

  it('gives a projection no default, and does not let it replace its document', async () => {
    wire.replies.push(cursorReply([{ _id: ID, fee: 1 }]));
    const partial = await orders().findOne({}, { projection: { fee: 1 } });
    expect(partial).to.deep.equal({ id: H, fee: 1 });
    await expectRejection(() => orders().replaceOne({ id: H }, partial as Order), EncodeError, {
      code: 'TYPE_MISMATCH',
    });
    expect(wire.commands.map(({ name }) => name)).to.deep.equal(['find']);
  });

  describe('reads the key __proto__ as data', () => {
    const text = '{"__proto__":{"k":1}}';
    const stored = new Map([['__proto__', { k: 1 }]]);
    const Holder = classWith({ part: t.record(t.any) });
    const replying = (reply: object) => {
      wire.replies.push(reply);
      return mapCollection<any>(wire.native);
    };

    const READERS = {
      fromDocument: () => fromDocument(JSON.parse(text)),
      unmarshalAll: () => unmarshalAll(serialize(stored))[0],
      unmarshalStream: async () => (await unmarshalStream([serialize(stored)]).next()).value,
      fromEJSONStream: async () => (await fromEJSONStream([text]).next()).value,
      find: () => replying(cursorReply([stored])).findOne(),
      distinct: async () => (await replying({ values: [stored], ok: 1 }).distinct('part'))[0],
      async 'a projection'() {
        wire.replies.push(cursorReply([{ part: stored }]));
        const projection = { 'part.__proto__.k': 1 };
        return (await mapCollection<any>(wire.native, Holder).findOne({}, { projection } as never))!.part;
      },
      async watch() {
        const events = [{ _id: { _data: '1' }, fullDocumentAsBytes__: [{ image: stored }] }];
        const changes = replying({ ...cursorReply(events, 7), operationTime: new Timestamp(1n) }).watch();
        const change = await changes.next();
        await changes.close();
        return change['fullDocument'];
      },
    };
    for (const [name, read] of Object.entries(READERS)) {
      it(`in ${name}`, async () => {
        const result = await read();
        expect(Object.entries(result)).to.deep.equal([...stored]);
        expect(result.k).to.equal(undefined);
      });
    }
  });
});
