import { BsonField, BsonType, ConflictError, EncodeError, SchemaError, marshal, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { BSON, MongoBulkWriteError } from 'mongodb';
import { Post, User } from '../support/blog';
import { classWith } from '../support/box';
import { useDatabase } from '../support/database';
import { expectError, expectRejection } from '../support/errors';
import { H, ID, make } from '../support/shop';

describe('a write leaves what its class can read', () => {
  const server = useDatabase();
  const native = () => server.db.collection<any>('things');
  const collectionOf = (type) => mapCollection<any>(native(), type);
  const all = () => native().find().toArray();
  const upsert = { upsert: true };

  it('and an _id in the form in which it was read', async () => {
    class Key {
      @BsonField(t.string) shop = '';
      @BsonField(t.int32) day = 0;
      @BsonField(t.int32) till = 1;
    }
    const takings = collectionOf(classWith({ id: { type: Key, name: '_id' }, n: t.int32 }));
    await native().insertOne({ _id: { day: 2, shop: 'b' }, n: 1 });
    const found = await takings.findOne();
    await takings.updateOne({ id: found.id }, { $inc: { n: 1 } }, upsert);
    await takings.replaceOne({ id: { $in: [found.id] } }, found, upsert);
    await takings.save(Object.assign(found, { n: 5 }));
    expect(JSON.stringify(await all())).to.equal('[{"_id":{"day":2,"shop":"b"},"n":5}]');
    found.id.day = 3;
    await takings.insertOne(found);
    expect(JSON.stringify((await all())[1]._id)).to.equal('{"shop":"b","day":3,"till":1}');
  });

  describe('after a pipeline', () => {
    const posts = () => collectionOf(Post);
    const stored = { _id: ID, author_id: ID, unit_price: 1.5, old: 1 };
    beforeEach(async () => {
      await server.db.collection('users').insertOne({ _id: ID as never, password: 'secret' });
      await native().insertOne(stored);
    });

    it('never stores what was joined', async () => {
      const join = { $lookup: { from: User, localField: 'authorId', foreignField: 'id', as: 'by' } };
      for (const stages of [[join], [join, { $unwind: '$by' }, { $unset: 'by.fullName' }]]) {
        await posts().replaceOne(
          { id: H },
          await posts()
            .aggregate(stages as never, Post)
            .next(),
        );
        expect(await all()).to.deep.equal([stored]);
      }
    });

    it('refuses to put a part in the place of its document, though it may become another', async () => {
      const pruning = { $redact: '$$KEEP' };
      for (const stage of [
        { $project: { authorId: 1 } },
        { $unset: 'unitPrice' },
        { $project: { _id: 0 } },
        pruning,
        { $group: { _id: '$id', authorId: { $first: '$authorId' } } },
      ]) {
        const part = await posts()
          .aggregate([stage] as never, Post)
          .next();
        await expectRejection(() => posts().replaceOne({ id: H }, part), EncodeError, {
          code: 'INVALID_STATE',
        });
      }
      const copy = Object.assign(
        (await posts()
          .aggregate([{ $project: { authorId: 1 } }] as never, Post)
          .next())!,
        { id: '0'.repeat(24) },
      );
      await posts().replaceOne({ id: copy.id }, copy, upsert);
      expect(await posts().countDocuments({ authorId: H })).to.equal(2);
    });

    it('takes a group of documents for one of its own, whether that is stored yet or not', async () => {
      const author = new BSON.ObjectId('1'.repeat(24));
      await native().updateOne({}, { $set: { author_id: author } });
      const totals = [
        { $match: { authorId: { $exists: true } } },
        { $group: { _id: '$authorId', unitPrice: { $sum: '$unitPrice' } } },
      ];
      for (const upsertedCount of [1, 0]) {
        const total = await posts()
          .aggregate(totals as never, Post)
          .next();
        expect(await posts().replaceOne({ id: total.id }, total, upsert)).to.include({ upsertedCount });
      }
      expect(await all()).to.deep.equal([
        { ...stored, author_id: author },
        { _id: author, unit_price: 1.5 },
      ]);
    });
  });

  describe('after an upsert', () => {
    class Size {
      @BsonField(t.int32, { required: true }) width!: number;
      @BsonField(t.int32) height?: number;
    }
    class Item {
      @BsonField(t.string, { name: '_id' }) id?: string;
      @BsonField(t.string, { required: true }) title!: string;
      @BsonField(t.int32) n?: number;
      @BsonField([t.string]) tags?: string[];
      @BsonField(Size) size?: Size;
    }
    const items = () => collectionOf(Item);
    const title = { title: 't' };

    const UNREADABLE: [string, object, any, string[]][] = [
      ['a required field', { id: 'a' }, { $inc: { n: 1 } }, ['title']],
      ['a required field, by a pipeline', { id: 'a' }, [{ $set: { n: 1 } }], ['title']],
      [
        'a required field of a subdocument',
        { id: 'a' },
        { $set: { ...title, 'size.height': 1 } },
        ['size', 'width'],
      ],
      ['an _id of its type', { id: /^a/ }, { $set: { ...title, n: 1 } }, ['_id']],
      [
        'an array where the filter names an item',
        { id: 'a', tags: 'x' },
        { $set: { ...title, n: 1 } },
        ['tags'],
      ],
    ];
    for (const [lacking, filter, update, path] of UNREADABLE) {
      it(`inserts nothing without ${lacking}, but still changes what it matches`, async () => {
        const CALLS = [
          () => items().updateOne(filter, update, upsert),
          () => items().updateMany(filter, update, upsert),
          () => items().findOneAndUpdate(filter, update, upsert),
          () => items().bulkWrite([{ updateOne: { filter, update, ...upsert } }]),
        ];
        for (const call of CALLS)
          await expectRejection(call, EncodeError, { path, message: 'nothing matched' });
        expect(await all()).to.deep.equal([]);
        const matching = { _id: 'a', title: 'old', tags: ['x'], size: { width: 1 } };
        for (const call of CALLS) {
          await native().replaceOne({}, matching, upsert);
          await call();
          expect(await all())
            .to.have.length(1)
            .and.not.deep.equal([matching]);
        }
      });
    }

    it('inserts where the filter and the update give all that is needed', async () => {
      await items().updateOne(
        { id: 'a', ...title },
        { $push: { tags: 'x' }, $inc: { 'size.width': 2 } },
        upsert,
      );
      expect(await all()).to.deep.equal([{ _id: 'a', ...title, tags: ['x'], size: { width: 2 } }]);
    });

    it("inserts where the update removes or renames the filter's values", async () => {
      await items().updateOne({ id: 'a', tags: 'x' }, { $set: title, $unset: { tags: '' } }, upsert);
      expect(await all()).to.deep.equal([{ _id: 'a', ...title }]);
      const Draft = classWith({ title: { type: t.string, required: true }, heading: t.string });
      await collectionOf(Draft).updateOne({ heading: 'h' }, { $rename: { heading: 'title' } }, upsert);
      expect(await native().countDocuments({ title: 'h' })).to.equal(1);
    });

    it('does not take an unacknowledged bulk write for one that matched nothing', async () => {
      const updateOne = { filter: { id: 'a' }, update: { $inc: { n: 1 } }, ...upsert };
      const result = await items().bulkWrite([{ updateOne }], { writeConcern: { w: 0 } });
      expect(result.upsertedCount).to.equal(0);
    });

    it('keeps the order, the counts and the indexes of a bulk write', async () => {
      const insert = (id: string) => ({ insertOne: { document: make(Item, { id, ...title }) } });
      const count = (id: string, more = {}) => ({
        updateOne: { filter: { id, ...more }, update: { $inc: { n: 1 } }, ...upsert },
      });
      const result = await items().bulkWrite([insert('a'), count('a'), count('b', title), insert('c')]);
      expect(result).to.deep.include({
        insertedCount: 2,
        matchedCount: 1,
        insertedIds: { 0: 'a', 3: 'c' },
        upsertedIds: { 2: 'b' },
      });

      await expectRejection(() => items().bulkWrite([count('a'), count('z'), insert('d')]), EncodeError, {
        index: 1,
      });
      const error = await expectRejection(
        () => items().bulkWrite([count('a'), insert('c'), count('a')], { ordered: false }),
        MongoBulkWriteError,
      );
      expect([error.writeErrors[0].index, error.result.matchedCount]).to.deep.equal([1, 2]);
      expect((await all()).map(({ _id, n }) => `${_id}${n ?? ''}`)).to.have.members(['a4', 'b1', 'c']);
    });
  });

  describe('through a base class', () => {
    @BsonType({ discriminatorKey: 'kind' })
    abstract class Base {
      @BsonField(t.int32, { name: '_id' }) id?: number;
      @BsonField(() => Base) inner?: Base;
    }
    @BsonType({ discriminator: 'x' })
    class X extends Base {
      @BsonField(t.int32, { required: true }) val = 1;
    }
    @BsonType({ discriminator: 'y' })
    class Y extends Base {
      @BsonField(t.string) val = 'y';
    }
    const bases = () => collectionOf(Base);
    const text = { $set: { val: 'text' } };
    beforeEach(() => bases().insertMany([make(X, { id: 1 }), make(Y, { id: 2, inner: new X() })]));

    it('refuses a value that the class of a document could not read', async () => {
      const before = await all();
      for (const call of [
        () => bases().updateOne({ kind: 'x' }, text),
        () => bases().updateOne({ id: 1 }, text),
        () => bases().updateOne({ kind: 'x' }, [text]),
        () => bases().updateMany({}, text),
        () => bases().findOneAndUpdate({ id: 1 }, { $unset: { val: '' } }),
        () => bases().updateOne({ id: 2 }, { $set: { 'inner.val': 'text' } }),
        () =>
          bases().bulkWrite([
            { deleteOne: { filter: { id: 2 } } },
            { updateOne: { filter: { id: 1 }, update: text } },
          ]),
      ])
        await expectRejection(call, EncodeError);
      expect(await all()).to.deep.equal(before);
    });

    it('judges an update that changes the class by the new one', async () => {
      await expectRejection(
        () => bases().updateOne({ id: 2 }, { $set: { val: 'text', kind: 'x' } }),
        EncodeError,
      );
      await bases().updateOne({ kind: 'x' }, { $set: { val: 'text', kind: 'y' } });
      await bases().updateOne(
        { id: 2 },
        { $set: { val: 7, kind: 'x', 'inner.kind': 'y', 'inner.val': 'z' } },
      );
      expect(await bases().find().toArray()).to.deep.equal([
        make(Y, { id: 1, val: 'text' }),
        make(X, { id: 2, val: 7, inner: make(Y, { val: 'z' }) }),
      ]);
    });

    it('stores one that it can', async () => {
      for (const filter of [{ kind: 'y' }, { id: 2 }])
        expect((await bases().updateMany(filter, text)).matchedCount).to.equal(1);
      await bases().updateOne({ id: 1 }, { $inc: { val: 1 } });
      expect((await bases().find().toArray()).map(({ val }) => val)).to.deep.equal([2, 'text']);
    });
  });
});

describe('stamps', () => {
  const server = useDatabase();
  @BsonType({ naming: 'snake_case' })
  class Note {
    @BsonField(t.int32, { name: '_id' }) id = 1;
    @BsonField(t.string) text = '';
    @BsonField(t.string) topic?: string;
    @BsonField(t.date, { stamp: 'created' }) createdAt?: Date;
    @BsonField(t.date, { stamp: 'updated' }) updatedAt?: Date;
    @BsonField(t.int64, { stamp: 'version' }) version?: bigint;
  }
  const native = () => server.db.collection<any>('notes');
  const notes = () => mapCollection<any>(native(), Note);
  const LONG_AGO = new Date(0);
  const old = () =>
    native().insertOne({ _id: 1, text: '', created_at: LONG_AGO, updated_at: LONG_AGO, version: 4n });
  const isRecent = (date?: Date) => Math.abs(Date.now() - Number(date)) < 600_000;
  const stamps = async () => {
    const { createdAt, updatedAt, version } = await notes().findOne();
    return [isRecent(createdAt) ? 'now' : createdAt, isRecent(updatedAt) ? 'now' : updatedAt, version];
  };

  const change = { $set: { text: 'a' } };
  const WRITES: Record<string, (options) => Promise<unknown>> = {
    updateOne: (options) => notes().updateOne({ id: 1 }, change, options),
    updateMany: (options) => notes().updateMany({ id: 1 }, change, options),
    'a pipeline': (options) => notes().updateOne({ id: 1 }, [change], options),
    'a pipeline with a new root': (options) =>
      notes().updateOne({ id: 1 }, [{ $replaceWith: { text: 'a' } }], options),
    'a pipeline that projects': (options) =>
      notes().updateOne({ id: 1 }, [{ $project: { text: 'a' } }], options),
    'a pipeline that keeps only the _id': (options) =>
      notes().updateOne({ id: 1 }, [{ $project: { id: 1 } }], options),
    'a pipeline that keeps a stamp by a flag of another type': (options) =>
      notes().updateOne({ id: 1 }, [{ $project: { version: 1n } }], options),
    'a pipeline that excludes': (options) =>
      notes().updateOne({ id: 1 }, [{ $project: { text: 0n } }], options),
    findOneAndUpdate: (options) => notes().findOneAndUpdate({ id: 1 }, change, options),
    replaceOne: (options) => notes().replaceOne({ id: 1 }, new Note(), options),
    findOneAndReplace: (options) => notes().findOneAndReplace({ id: 1 }, new Note(), options),
    'a bulk update': (options) =>
      notes().bulkWrite([{ updateOne: { filter: { id: 1 }, update: change, ...options } }]),
    'a bulk replacement': (options) =>
      notes().bulkWrite([{ replaceOne: { filter: { id: 1 }, replacement: new Note(), ...options } }]),
  };
  for (const [name, write] of Object.entries(WRITES)) {
    it(`are kept up by ${name}, whether it matches or inserts`, async () => {
      await old();
      await write({});
      await write({ upsert: true });
      expect(await stamps()).to.deep.equal([LONG_AGO, 'now', 6n]);
      await native().deleteMany({});
      await write({ upsert: true });
      expect(await stamps()).to.deep.equal(['now', 'now', 1n]);
    });
  }

  it('are given to what is inserted, a frozen instance too, unless it has its own', async () => {
    const note = new Note();
    await notes().insertOne(note);
    expect([await notes().findOne(), await stamps()]).to.deep.equal([note, ['now', 'now', 1n]]);
    await notes().deleteMany({});
    await notes().insertMany([Object.freeze(make(Note, { createdAt: LONG_AGO }))]);
    expect(await stamps()).to.deep.equal([LONG_AGO, 'now', 1n]);
  });

  it("count from 1 where an initialiser's version is 0", async () => {
    const note = make(Note, { version: 0n });
    await notes().save(note);
    expect([note.version, await stamps()]).to.deep.equal([1n, ['now', 'now', 1n]]);
  });

  it('are left to a write that sets them itself, and by one that only inserts', async () => {
    await old();
    await notes().updateOne({ id: 1 }, { $setOnInsert: { text: 'a' } }, { upsert: true });
    expect(await stamps()).to.deep.equal([LONG_AGO, LONG_AGO, 4n]);
    await notes().updateOne({}, { $set: { updatedAt: new Date(1), version: 9n } });
    expect(await stamps()).to.deep.equal([LONG_AGO, new Date(1), 9n]);
    await notes().replaceOne({}, Object.assign(await notes().findOne(), { updatedAt: new Date(2) }));
    expect(await stamps()).to.deep.equal([LONG_AGO, new Date(2), 10n]);
  });

  it('reach the instance with each save and replacement, so that it can be saved again', async () => {
    await old();
    const note = Object.assign(await notes().findOne(), { text: 'a' });
    await notes().save(note);
    await notes().replaceOne({}, note);
    expect(await notes().save(note)).to.equal('unchanged');
    await notes().save(Object.assign(note, { text: 'b' }));
    expect([await notes().findOne(), await stamps()]).to.deep.equal([note, [LONG_AGO, 'now', 7n]]);

    const fresh = new Note();
    await notes().replaceOne({}, fresh);
    await notes().save(Object.assign(fresh, { text: 'c' }));
    expect(await stamps()).to.deep.equal([LONG_AGO, 'now', 9n]);
  });

  it('make any write in between a conflict with a version, though none was stored', async () => {
    await native().insertOne({ _id: 1, text: '' });
    const [first, second] = [await notes().findOne(), await notes().findOne()];
    await notes().save(Object.assign(first, { text: 'a' }));
    await expectRejection(() => notes().save(Object.assign(second, { topic: 'b' })), ConflictError, {
      paths: ['topic'],
    });
    expect([second.version, second.updatedAt]).to.deep.equal([undefined, undefined]);
    expect(await stamps()).to.deep.equal([undefined, 'now', 1n]);
  });

  it('never conflict over a time', async () => {
    const timed = mapCollection<any>(
      native(),
      classWith({ a: t.int32, b: t.int32, at: { type: t.instant, stamp: 'updated' } }),
    );
    await native().insertOne({ at: LONG_AGO });
    const [first, second] = [await timed.findOne(), await timed.findOne()];
    await timed.save(Object.assign(first, { a: 1 }));
    await timed.save(Object.assign(second, { b: 2 }));
    expect(await native().findOne()).to.deep.include({
      a: 1,
      b: 2,
      at: new Date(second.at.epochMilliseconds),
    });
  });

  it('go back with a rollback', async () => {
    await old();
    const note = Object.assign(await notes().findOne(), { text: 'a' });
    await server.client.withSession(async (session) => {
      session.startTransaction();
      await notes().save(note, { session });
      await notes().save(Object.assign(note, { text: 'b' }), { session });
      await session.abortTransaction();
    });
    await notes().save(note);
    expect([await notes().findOne(), await stamps()]).to.deep.equal([note, [LONG_AGO, 'now', 5n]]);
  });

  it('need a field that can hold them, and one each', () => {
    for (const [fields, message] of [
      [{ a: { type: t.string, stamp: 'created' } }, 'needs a date with a time'],
      [{ a: { type: t.double, stamp: 'version' } }, 'needs an integer'],
      [
        { a: { type: t.date, stamp: 'updated' }, b: { type: t.date, stamp: 'updated' } },
        "a has the stamp 'updated' already",
      ],
    ] as const)
      expectError(() => marshal(new (classWith(fields))()), SchemaError, { message });
  });
});
