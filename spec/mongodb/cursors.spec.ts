import { Double, Long } from 'bson';
import { BsonField, BsonType, EncodeError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { MongoCursorInUseError } from 'mongodb';
import { expectError } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { Line, Money, OPTIONS, Order, Square, decimal, make } from '../support/shop';

describe('the cursors of a mapped collection', () => {
  const wire = useListener();
  const orders = () => mapCollection(wire.native, Order, OPTIONS);

  describe('a stage that is chained to aggregate', () => {
    it('is translated, and gives instances while none reshapes', async () => {
      wire.replies.push(cursorReply([{ tier: 'gold' }]));
      const cursor = orders()
        .aggregate([{ $match: { netWeight: 4 } }])
        .match({ cost: new Money('1') })
        .sort({ netWeight: -1 })
        .skip(1)
        .limit(2)
        .addStage({ $sample: { size: 1 } });
      expect(await cursor.next()).to.be.instanceOf(Order);
      wire.expectSent(
        ['pipeline'],
        [
          { $match: { net_weight: new Double(4) } },
          { $match: { cost: decimal('1') } },
          { $sort: { net_weight: -1 } },
          { $skip: 1 },
          { $limit: 2 },
          { $sample: { size: 1 } },
        ],
      );
    });

    const RESHAPING = {
      project: [{ netWeight: 1 }, { net_weight: 1 }],
      group: [{ _id: '$netWeight' }, { _id: '$net_weight' }],
      unwind: ['$lines.quantity', '$lines.q'],
      lookup: [
        { localField: 'id', as: 'a' },
        { localField: '_id', as: 'a' },
      ],
      redact: ['$netWeight', '$net_weight'],
      geoNear: [{ key: 'netWeight' }, { key: 'net_weight' }],
      out: ['others', 'others'],
    };
    for (const [name, [given, sent]] of Object.entries(RESHAPING)) {
      it(`is followed by the next if it is ${name}, and gives untyped documents`, async () => {
        wire.replies.push(cursorReply([{ n: 1 }]));
        const cursor = orders().aggregate()[name](given).match({ netWeight: 4 });
        expect(await cursor.toArray()).to.deep.equal([{ n: 1 }]);
        const keepsField = name !== 'group' && name !== 'out';
        const $match = keepsField ? { net_weight: new Double(4) } : { netWeight: 4 };
        wire.expectSent(['pipeline'], [{ [`$${name}`]: sent }, { $match }]);
      });
    }

    it('gives the class that aggregate named', async () => {
      wire.replies.push(cursorReply([{ sku: 's' }]));
      const cursor = orders().aggregate([], Line).unwind('$lines').addStage({ $replaceWith: '$lines' });
      expect(await cursor.next()).to.be.instanceOf(Line);
    });

    it('may be a bound query, or hold one', async () => {
      await orders()
        .aggregate()
        .match(mql`{ net_weight: ${4} }`)
        .addStage(mql`{ $project: { fee: ${0} } }`)
        .next();
      wire.expectSent(
        ['pipeline'],
        [{ $match: { net_weight: new Double(4) } }, { $project: { fee: { $literal: 0 } } }],
      );
    });

    it("stays first in a subclass's collection where the server needs that", async () => {
      const squares = () => mapCollection(wire.native, Square).aggregate();
      await squares()
        .match({ $text: { $search: 'a' } })
        .limit(1)
        .next();
      wire.expectSent(['pipeline'], [{ $match: { $text: { $search: 'a' }, kind: 'square' } }, { $limit: 1 }]);
      await squares()
        .geoNear({ near: [0, 0] })
        .limit(1)
        .next();
      wire.expectSent(
        ['pipeline'],
        [{ $geoNear: { near: [0, 0] } }, { $match: { kind: 'square' } }, { $limit: 1 }],
      );
      await squares().limit(1).next();
      wire.expectSent(['pipeline'], [{ $match: { kind: 'square' } }, { $limit: 1 }]);
    });

    it('belongs to a cursor alone, and not to its clone', async () => {
      wire.replies.push(cursorReply([{}]), cursorReply([{ n: 1 }]));
      const cursor = orders().aggregate().limit(1);
      const counted = cursor.clone().addStage({ $count: 'n' });
      expect(await cursor.next()).to.be.instanceOf(Order);
      wire.expectSent(['pipeline'], [{ $limit: 1 }]);
      expect(await counted.next()).to.deep.equal({ n: 1 });
      wire.expectSent(['pipeline'], [{ $limit: 1 }, { $count: 'n' }]);
    });

    it("follows one that was added to the driver's own cursor", async () => {
      const cursor = orders().aggregate();
      cursor.native.skip(1);
      await cursor.limit(1).next();
      wire.expectSent(['pipeline'], [{ $skip: 1 }, { $limit: 1 }]);
    });

    it('changes nothing if it is wrong, or comes after the cursor has started', async () => {
      wire.replies.push(cursorReply([{}, {}]));
      const cursor = orders().aggregate();
      expectError(() => cursor.group({ _id: '$weight' as never }), EncodeError, { code: 'UNKNOWN_FIELD' });
      await cursor.next();
      wire.expectSent(['pipeline'], []);
      expectError(() => cursor.group({ _id: null }), MongoCursorInUseError);
      expect(await cursor.next()).to.be.instanceOf(Order);
    });
  });

  describe('a record id', () => {
    const reply = () => wire.replies.push(cursorReply([{ sku: 'a', $recordId: Long.fromNumber(7), old: 1 }]));
    const lines = () => mapCollection(wire.native, Line);

    it('is set on the instance, however it was asked for, and is not written back', async () => {
      const WAYS = [
        () => lines().find().showRecordId(true).next(),
        () => lines().find().showRecordId(true).clone().next(),
        () => lines().find({}, { showRecordId: true }).next(),
        () => lines().findOne({}, { showRecordId: true }),
      ];
      for (const read of WAYS) {
        reply();
        const line = await read();
        wire.expectSent(['showRecordId'], true);
        expect(line).to.deep.equal({ ...make(Line, { sku: 'a' }), $recordId: 7n });
        await lines().replaceOne({}, line!);
        expect([
          ...(
            wire.sent(['updates', 0, 'u'])!.unmarshal({ documentClass: Map }) as Map<string, unknown>
          ).keys(),
        ]).to.have.members(['sku', 'old', 'q']);
      }
    });

    it('is no unknown field to a class that refuses those', async () => {
      @BsonType({ unknownFields: 'error' })
      class Strict {
        @BsonField(t.int32) n = 0;
      }
      wire.replies.push(cursorReply([{ n: 1, $recordId: Long.ONE }]));
      const found = await mapCollection(wire.native, Strict).find().showRecordId(true).next();
      expect(found).to.be.instanceOf(Strict).and.include({ n: 1, $recordId: 1n });
    });

    it('stands beside a projection, and in an untyped document', async () => {
      reply();
      expect(await lines().find().showRecordId(true).project({ sku: 1 }).next()).to.deep.equal({
        sku: 'a',
        $recordId: 7n,
      });
      reply();
      expect(await mapCollection(wire.native).find().showRecordId(true).next()).to.deep.equal({
        sku: 'a',
        $recordId: 7n,
        old: 1,
      });
    });
  });

  it('reads index keys as untyped documents, though a projection comes after returnKey', async () => {
    wire.replies.push(cursorReply([{ net_weight: 1.5 }]));
    const cursor = orders().find().returnKey(true).project({ netWeight: 1 });
    expect(await cursor.next()).to.deep.equal({ net_weight: 1.5 });
  });
});
