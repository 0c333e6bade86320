import { Double, Long, ObjectId } from 'bson';
import { BsonField, DatetimeMS, EncodeError, UUID, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectError, expectRejection } from '../support/errors';
import { useListener } from '../support/listener';
import {
  Disc,
  H,
  ID,
  JAVA_TOKEN,
  Line,
  Money,
  OPTIONS,
  Order,
  Shape,
  Square,
  TOKEN,
  decimal,
  make,
} from '../support/shop';

describe('what a mapped collection sends', () => {
  const wire = useListener();
  const orders = () => mapCollection<any>(wire.native, Order, OPTIONS);
  const long = (value: number) => Long.fromNumber(value);
  const expectRefused = async (run: () => Promise<unknown>, expected: object) => {
    await expectRejection(run, EncodeError, expected as never);
    expect(wire.commands).to.deep.equal([]);
  };

  describe('inserts', () => {
    it('are the bytes of the declared types', async () => {
      const scores = new Map(Object.entries({ b: 1 })).set('10', -0);
      await orders().insertOne(
        make(Order, { id: H, netWeight: 4, cost: new Money('1.50'), token: TOKEN, scores }),
      );
      const stored = new Map([
        ['b', new Double(1)],
        ['10', new Double(-0)],
      ]);
      wire.expectSent(['documents', 0], {
        _id: ID,
        tier: 'basic',
        net_weight: new Double(4),
        cost: decimal('1.50'),
        token: JAVA_TOKEN,
        scores: stored,
      });
    });

    it('generate an _id in its declared type, and set it on the instance', async () => {
      const order = new Order();
      const { insertedId } = await orders().insertOne(order);
      expect(insertedId)
        .to.match(/^[\da-f]{24}$/)
        .and.equal(order.id);
      wire.expectSent(['documents', 0], { _id: new ObjectId(order.id), tier: 'basic' });
    });

    it('generate a UUID where one is declared, and refuse a type that cannot be generated', async () => {
      class Keyed {
        @BsonField(t.uuid) _id?: UUID;
      }
      class Named {
        @BsonField(t.string) _id?: string;
      }
      await expectRefused(() => mapCollection(wire.native, Named).insertOne(new Named()), {
        code: 'REQUIRED',
        path: ['_id'],
      });
      const keyed = new Keyed();
      await mapCollection(wire.native, Keyed).insertOne(keyed);
      expect(keyed._id).to.be.instanceOf(UUID);
      wire.expectSent(['documents', 0], { _id: keyed._id });
    });

    it('report the _id that was sent for a frozen instance, a class without one, and a Map', async () => {
      const { insertedId } = await orders().insertOne(Object.freeze(new Order()));
      wire.expectSent(['documents', 0, '_id'], new ObjectId(insertedId as string));
      const line = await mapCollection(wire.native, Line).insertOne(new Line());
      wire.expectSent(['documents', 0], { _id: line.insertedId, sku: '', q: long(1) });
      const map = await mapCollection<object>(wire.native).insertOne(
        new Map([
          ['b', 1],
          ['2', 2],
        ]),
      );
      wire.expectSent(
        ['documents', 0],
        new Map<string, unknown>([
          ['b', 1],
          ['2', 2],
          ['_id', map.insertedId],
        ]),
      );
    });

    it('leave the _id to the server when told to', async () => {
      await orders().insertOne(new Order(), { forceServerObjectId: true });
      wire.expectSent(['documents', 0], { tier: 'basic' });
    });

    it('carry a datetime beyond Date, and a key named _bsontype', async () => {
      await orders().insertOne(make(Order, { id: H, extra: { _bsontype: 'x', at: new DatetimeMS(9e15) } }));
      const extra = wire.sent(['documents', 0, 'extra'])!;
      expect(extra.unmarshal({ datetimeConversion: 'datetime_auto' })).to.deep.equal({
        _bsontype: 'x',
        at: new DatetimeMS(9e15),
      });
    });

    it('send nothing of a batch with one unwritable document, name its index, and set no id', async () => {
      const batch = [new Order(), make(Order, { id: 'zz' })];
      await expectRefused(() => orders().insertMany(batch), {
        index: 1,
        path: ['_id'],
        message: 'document 1',
      });
      const operations = [
        { insertOne: { document: batch[0] } },
        { deleteMany: { filter: { tier: undefined } } },
      ];
      await expectRefused(() => orders().bulkWrite(operations), { index: 1, path: ['tier'] });
      expect(batch[0].id).to.equal(undefined);
    });

    it('are split into commands that the server takes, also where documents hold a Map', async () => {
      const extra = new Map([['b', 'x'.repeat(6e6)]]).set('1', '');
      await orders().insertMany([1, 2, 3].map(() => make(Order, { extra })));
      expect(wire.commands.map(({ name }) => name)).to.deep.equal(['insert', 'insert']);
    });

    it('refuse a document past maxSize, where the driver would throw a RangeError', () =>
      expectRefused(() => orders().insertOne(make(Order, { tier: 'é'.repeat(9e6) })), { code: 'MAX_SIZE' }));
  });

  describe('filters', () => {
    const disc = make(Disc, { radius: 2 });
    const CASES: [string, object, object][] = [
      [
        'names and values',
        { id: H, netWeight: 4, token: TOKEN },
        { _id: ID, net_weight: new Double(4), token: JAVA_TOKEN },
      ],
      [
        '$in',
        { id: { $in: [H, null] }, cost: { $nin: [new Money('2')] } },
        { _id: { $in: [ID, null] }, cost: { $nin: [decimal('2')] } },
      ],
      [
        'operands that are no values',
        { lines: { $size: 2 }, netWeight: { $exists: true, $mod: [2, 0] } },
        { lines: { $size: 2 }, net_weight: { $exists: true, $mod: [2, 0] } },
      ],
      [
        'an item or a whole array',
        { $or: [{ tags: 'a' }, { tags: ['a'] }, { tags: /a/i }] },
        { $or: [{ tags: 'a' }, { tags: ['a'] }, { tags: /a/i }] },
      ],
      [
        'paths through arrays and maps',
        { 'lines.quantity': 1, 'lines.0.quantity': 2, 'scores.x': 3 },
        { 'lines.q': long(1), 'lines.0.q': long(2), 'scores.x': new Double(3) },
      ],
      [
        '$elemMatch and $all',
        { lines: { $all: [{ $elemMatch: { quantity: { $not: { $gt: 1 } } } }] } },
        { lines: { $all: [{ $elemMatch: { q: { $not: { $gt: long(1) } } } }] } },
      ],
      [
        'a bound between integers',
        { fee: { $gt: 1.5, $lt: Infinity } },
        { fee: { $gt: 1.5, $lt: Infinity } },
      ],
      ['a bound beyond int32', { fee: { $lt: 2 ** 31 } }, { fee: { $lt: new Double(2 ** 31) } }],
      ['an instance, as it is inserted', { part: disc }, { part: { kind: 'disc', r: new Double(2) } }],
      ["a subclass's field", { 'part.radius': 2 }, { 'part.r': new Double(2) }],
      ['a stored key', { '$stored.old.flag': TOKEN }, { 'old.flag': JAVA_TOKEN }],
      ['a UUID in an untyped place', { 'extra.a': TOKEN }, { 'extra.a': JAVA_TOKEN }],
      ['$expr', { $expr: { $eq: ['$id', H] } }, { $expr: { $eq: ['$_id', ID] } }],
      [
        'a template: stored names, bound values by type',
        mql`{ _id: ${H}, net_weight: { $in: [${4}, 5] }, old: ${TOKEN} }`,
        { _id: ID, net_weight: { $in: [new Double(4), 5] }, old: JAVA_TOKEN },
      ],
      [
        'a template beside properties',
        { $and: [mql`{ net_weight: ${1} }`, { netWeight: 2 }] },
        { $and: [{ net_weight: new Double(1) }, { net_weight: new Double(2) }] },
      ],
    ];
    for (const [title, given, sent] of CASES) {
      it(`translate ${title}`, async () => {
        await orders().find(given).toArray();
        wire.expectSent(['filter'], sent);
      });
    }

    const REFUSED: [object, object][] = [
      [{ tier: undefined }, { code: 'INVALID_QUERY', path: ['tier'] }],
      [{ $or: [{ tier: { $in: [undefined] } }] }, { code: 'INVALID_QUERY', path: ['tier'] }],
      [{ due: { $gt: new Date(NaN) } }, { code: 'INVALID_VALUE', path: ['due'] }],
      [{ id: 'zz' }, { code: 'TYPE_MISMATCH', path: ['_id'] }],
      [{ net_weight: 1 }, { code: 'UNKNOWN_FIELD', message: 'did you mean netWeight?' }],
      [{ 'lines.qty': 1 }, { code: 'UNKNOWN_FIELD', message: 'lines.$stored.qty' }],
      [{ tier: 'a', '$stored.tier': 'b' }, { code: 'DUPLICATE_KEY' }],
    ];
    REFUSED.forEach(([filter, expected], index) => {
      it(`refuse mistake ${index}, and delete nothing`, () =>
        expectRefused(() => orders().deleteMany(filter), expected));
    });

    it('refuse a missing filter for a deletion', () =>
      expectRefused(() => orders().deleteMany(undefined as never), { code: 'INVALID_QUERY' }));

    it('print as they would be sent', () => {
      expect(orders().toShell({ id: H, netWeight: 4 })).to.equal(
        `{ _id: ObjectId('${H}'), net_weight: Double(4) }`,
      );
    });
  });

  describe('updates', () => {
    const line = make(Line, { sku: 'a' });
    const storedLine = { sku: 'a', q: long(1) };
    const CASES: [string, object, object][] = [
      [
        '$set, of empty values too',
        { $set: { netWeight: -0, fee: 0, tags: null, due: undefined, cost: new Money('3') } },
        { $set: { net_weight: new Double(-0), fee: 0, tags: null, cost: decimal('3') } },
      ],
      [
        '$inc, in the stored type',
        { $inc: { netWeight: 1, 'lines.$.quantity': 2, cost: 3 } },
        { $inc: { net_weight: new Double(1), 'lines.$.q': long(2), cost: decimal('3') } },
      ],
      [
        '$push',
        { $push: { tags: 'a', lines: { $each: [line], $sort: { quantity: -1 }, $slice: 5 } } },
        { $push: { tags: 'a', lines: { $each: [storedLine], $sort: { q: -1 }, $slice: 5 } } },
      ],
      [
        '$pull',
        { $pull: { lines: { quantity: { $lt: 2 } }, tags: { $in: ['a'] } } },
        { $pull: { lines: { q: { $lt: long(2) } }, tags: { $in: ['a'] } } },
      ],
      [
        '$unset and $rename',
        { $unset: { netWeight: '' }, $rename: { '$stored.w': 'netWeight' } },
        { $unset: { net_weight: '' }, $rename: { w: 'net_weight' } },
      ],
      [
        'a pipeline',
        [{ $set: { netWeight: 4, fee: { $add: ['$netWeight', 1] } } }, { $unset: 'netWeight' }],
        [
          { $set: { net_weight: new Double(4), fee: { $add: ['$net_weight', 1] } } },
          { $unset: 'net_weight' },
        ],
      ],
      [
        'a template',
        mql`{ $set: { net_weight: ${4}, tier: ${'$x'} } }`,
        { $set: { net_weight: new Double(4), tier: '$x' } },
      ],
    ];
    for (const [title, given, sent] of CASES) {
      it(`translate ${title}`, async () => {
        await orders().updateOne({}, given);
        wire.expectSent(['updates', 0, 'u'], sent);
      });
    }

    it('translate arrayFilters by the items that they name', async () => {
      await orders().updateMany(
        {},
        { $set: { 'lines.$[l].quantity': 2 } },
        { arrayFilters: [{ 'l.quantity': 1 }] },
      );
      wire.expectSent(['updates', 0, 'arrayFilters'], [{ 'l.q': long(1) }]);
    });

    it('refuse what would leave a document unreadable', async () => {
      class Post {
        @BsonField(t.string, { required: true }) title!: string;
        @BsonField(t.set(t.string)) labels?: Set<string>;
        @BsonField(t.int32) votes?: number;
      }
      const posts = mapCollection<any>(wire.native, Post);
      await expectRefused(() => posts.updateOne({}, { $unset: { title: '' } }), { code: 'REQUIRED' });
      await expectRefused(() => posts.updateOne({}, { $push: { labels: 'a' } }), { message: '$addToSet' });
      await expectRefused(() => posts.updateOne({}, { $mul: { votes: 1.5 } }), { code: 'INEXACT' });
      await expectRefused(() => posts.updateOne({}, { title: 'a' } as never), { code: 'INVALID_QUERY' });
    });

    it('refuse a plain object as a replacement, and an operator in one', async () => {
      await expectRefused(() => orders().replaceOne({}, { tier: 'gold' }), {
        message: 'only part of the document',
      });
      await expectRefused(
        () =>
          mapCollection<object>(wire.native).replaceOne(
            {},
            new Map([
              ['$set', 1],
              ['1', 2],
            ]),
          ),
        { code: 'INVALID_QUERY' },
      );
    });
  });

  it('translates sorts, projections, hints and index keys, and passes other options on', async () => {
    await orders()
      .find({}, { comment: 'c' })
      .sort({ id: -1, netWeight: 1 })
      .project({ tier: 1, 'lines.quantity': 1 })
      .hint({ netWeight: 1 })
      .skip(2)
      .toArray();
    wire.expectSent(['sort'], { _id: -1, net_weight: 1 });
    wire.expectSent(['projection'], { tier: 1, level: 1, 'lines.q': 1 });
    wire.expectSent(['hint'], { net_weight: 1 });
    wire.expectSent(['comment'], 'c');
    await orders().createIndex(
      { netWeight: -1, 'scores.$**': 1 },
      { partialFilterExpression: { netWeight: { $gt: 0 } } },
    );
    wire.expectSent(['indexes', 0, 'key'], { net_weight: -1, 'scores.$**': 1 });
    wire.expectSent(['indexes', 0, 'partialFilterExpression'], { net_weight: { $gt: new Double(0) } });
    expectError(() => orders().find().sort({ weight: 1 }), EncodeError, { code: 'UNKNOWN_FIELD' });
  });

  it('takes the name of an index type for a direction only in an index', async () => {
    class Note {
      @BsonField(t.string) title = '';
      @BsonField(t.string, { name: 'body' }) text = '';
    }
    const notes = mapCollection<any>(wire.native, Note);
    await notes.find().sort(['title', 'text']).toArray();
    wire.expectSent(['sort'], { title: 1, body: 1 });
    await notes.createIndex(['title', 'text']);
    wire.expectSent(['indexes', 0, 'key'], { title: 'text' });
  });

  it("stores the items of an array in an update's pipeline as the field does", async () => {
    class Route {
      @BsonField([t.objectIdString]) stops?: string[];
      @BsonField(t.tuple(t.int32, t.double)) leg?: [number, number];
      @BsonField(t.objectIdString, { name: 'h' }) home?: string;
    }
    await mapCollection<any>(wire.native, Route).updateOne({}, [
      { $set: { stops: [H, '$home'], leg: [1, 2] } },
    ]);
    wire.expectSent(['updates', 0, 'u'], [{ $set: { stops: [ID, '$h'], leg: [1, new Double(2)] } }]);
  });

  it('translates a pipeline up to and in its first reshaping stage', async () => {
    const sum = (path: string) => ({ $sum: { $map: { input: '$lines', as: 'l', in: `$$l.${path}` } } });
    await orders()
      .aggregate([
        { $match: { id: H } },
        { $sort: { netWeight: 1 } },
        { $group: { _id: '$netWeight', n: sum('quantity') } },
        { $match: { n: 1 } },
      ] as never)
      .toArray();
    wire.expectSent(
      ['pipeline'],
      [
        { $match: { _id: ID } },
        { $sort: { net_weight: 1 } },
        { $group: { _id: '$net_weight', n: sum('q') } },
        { $match: { n: 1 } },
      ],
    );
  });

  it("keeps a subclass's collection to its own documents", async () => {
    await mapCollection(wire.native, Square).deleteMany({ side: 1 });
    wire.expectSent(['deletes', 0, 'q'], { side: 1, kind: 'square' });
    await mapCollection(wire.native, Disc).updateOne({}, { $set: { radius: 1 } }, { upsert: true });
    wire.expectSent(['updates', 0, 'q'], { kind: { $in: ['disc', 'ring'] } });
    wire.expectSent(['updates', 0, 'u'], { $set: { r: new Double(1) }, $setOnInsert: { kind: 'disc' } });
    await mapCollection(wire.native, Shape).find().toArray();
    wire.expectSent(['filter'], {});
    await expectRejection(
      () => mapCollection(wire.native, Square).insertOne(new Disc() as never),
      EncodeError,
      { code: 'TYPE_MISMATCH' },
    );
  });
});
