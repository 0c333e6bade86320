import { Binary, Double, Long, Timestamp } from 'bson';
import { BsonField, BsonType, EncodeError, SchemaError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { Part, Post, User } from '../support/blog';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { Disc, H, ID, JAVA_TOKEN, Square, TOKEN, decimal, make } from '../support/shop';

describe('translation follows the documents', () => {
  const wire = useListener();
  const posts = () => mapCollection<any>(wire.native, Post);
  const unwind = { $unwind: '$tags' };

  /** Each case is a title, what is written, and what must be sent. Without the last, it goes unchanged. */
  function sends(cases: [string, any, any?][], run: (given) => Promise<unknown>, path: (string | number)[]) {
    for (const [title, given, sent = given] of cases) {
      it(title, async () => {
        await run(given);
        wire.expectSent(path, sent);
      });
    }
  }
  const pipelines = (...cases: [string, any, any?][]) =>
    sends(cases, (stages) => posts().aggregate(stages).next(), ['pipeline']);
  const expressions = (...cases: [string, any, any?][]) =>
    sends(cases, ($expr) => posts().deleteMany({ $expr }), ['deletes', 0, 'q', '$expr']);

  describe('through stages', () => {
    pipelines(
      [
        'after $unwind',
        [unwind, { $match: { authorId: H } }, { $group: { _id: null, s: { $sum: '$unitPrice' } } }],
        [unwind, { $match: { author_id: ID } }, { $group: { _id: null, s: { $sum: '$unit_price' } } }],
      ],
      [
        'after $unwind, under a stored key',
        [unwind, { $match: { author_id: H } }],
        [unwind, { $match: { author_id: ID } }],
      ],
      [
        'into what was unwound',
        [{ $unwind: { path: '$usedParts' } }, { $replaceWith: '$usedParts' }, { $sort: { quantity: 1 } }],
        [{ $unwind: { path: '$used_parts' } }, { $replaceWith: '$used_parts' }, { $sort: { q: 1 } }],
      ],
      [
        'through the copies that a group makes',
        [
          { $group: { _id: { who: '$authorId' }, first: { $first: '$id' }, all: { $push: '$mainPart' } } },
          { $match: { '_id.who': H, _id: { who: H }, first: { $in: [H] }, 'all.makerId': H, authorId: H } },
        ],
        [
          { $group: { _id: { who: '$author_id' }, first: { $first: '$_id' }, all: { $push: '$main_part' } } },
          { $match: { '_id.who': ID, _id: { who: ID }, first: { $in: [ID] }, 'all.m': ID, authorId: H } },
        ],
      ],
      [
        'through a projection',
        [
          { $project: { usedParts: { makerId: 1 }, who: '$authorId' } },
          { $match: { 'usedParts.makerId': H, who: H, id: H } },
        ],
        [
          { $project: { 'used_parts.m': 1, who: '$author_id' } },
          { $match: { 'used_parts.m': ID, who: ID, _id: ID } },
        ],
      ],
      [
        'to a field that is no longer of its type',
        [{ $set: { authorId: { $toString: '$authorId' } } }, { $match: { authorId: H } }],
        [{ $set: { author_id: { $toString: '$author_id' } } }, { $match: { author_id: H } }],
      ],
      [
        'to a property that a later $set changes, and to a new field inside one',
        [
          unwind,
          { $set: { unitPrice: { $add: ['$unitPrice', 1] }, 'usedParts.by': '$authorId' } },
          { $match: { 'usedParts.by': H } },
        ],
        [
          unwind,
          { $set: { unit_price: { $add: ['$unit_price', 1] }, 'used_parts.by': '$author_id' } },
          { $match: { 'used_parts.by': ID } },
        ],
      ],
      [
        'into and out of a facet',
        [{ $facet: { top: [unwind, { $sort: { unitPrice: 1 } }] } }, { $project: { p: '$top.unitPrice' } }],
        [{ $facet: { top: [unwind, { $sort: { unit_price: 1 } }] } }, { $project: { p: '$top.unit_price' } }],
      ],
      [
        'to the boundaries of buckets',
        [{ $bucket: { boundaries: [H], groupBy: '$authorId', default: 'rest' } }, { $match: { _id: H } }],
        [{ $bucket: { boundaries: [ID], groupBy: '$author_id', default: 'rest' } }, { $match: { _id: ID } }],
      ],
      [
        'in $fill',
        [
          {
            $fill: { sortBy: { id: 1 }, output: { unitPrice: { value: 0 }, viewCount: { method: 'locf' } } },
          },
        ],
        [
          {
            $fill: {
              sortBy: { _id: 1 },
              output: { unit_price: { value: new Double(0) }, view_count: { method: 'locf' } },
            },
          },
        ],
      ],
      [
        'in $merge',
        [
          {
            $merge: {
              into: 'sums',
              whenMatched: [{ $set: { unitPrice: { $add: ['$unitPrice', '$$new.unitPrice'] } } }],
            },
          },
        ],
        [
          {
            $merge: {
              into: 'sums',
              whenMatched: [{ $set: { unit_price: { $add: ['$unit_price', '$$new.unit_price'] } } }],
            },
          },
        ],
      ],
      [
        'in a search',
        [
          {
            $search: {
              compound: {
                must: [
                  { equals: { value: H, path: 'authorId' } },
                  { text: { query: 'unitPrice', path: ['tags', { wildcard: 'mainPart.*' }] } },
                ],
                should: { queryString: { defaultPath: 'tags', query: 'viewCount:1 OR "unitPrice: 2"' } },
              },
              sort: { unitPrice: 1 },
              returnScope: { path: 'usedParts' },
            },
          },
          { $match: { quantity: 1 } },
        ],
        [
          {
            $search: {
              compound: {
                must: [
                  { equals: { value: ID, path: 'author_id' } },
                  { text: { query: 'unitPrice', path: ['tags', { wildcard: 'main_part.*' }] } },
                ],
                should: { queryString: { defaultPath: 'tags', query: 'view_count:1 OR "unitPrice: 2"' } },
              },
              sort: { unit_price: 1 },
              returnScope: { path: 'used_parts' },
            },
          },
          { $match: { q: 1 } },
        ],
      ],
      [
        'through pairs and back',
        [{ $replaceWith: { $arrayToObject: { $objectToArray: '$mainPart' } } }, { $match: { makerId: H } }],
        [{ $replaceWith: { $arrayToObject: { $objectToArray: '$main_part' } } }, { $match: { m: ID } }],
      ],
      [
        'through $zip, to names but not to values',
        [
          { $set: { z: { $zip: { inputs: ['$usedParts', '$readerIds'] } } } },
          { $match: { 'z.0.0.quantity': 1, 'z.0.1': H } },
        ],
        [
          { $set: { z: { $zip: { inputs: ['$used_parts', '$reader_ids'] } } } },
          { $match: { 'z.0.0.q': 1, 'z.0.1': H } },
        ],
      ],
      [
        'to a field that is given one of several constants',
        [
          { $set: { readerIds: { $cond: [1, [H], []] }, mainPart: { $cond: [1, { makerId: H }, null] } } },
          { $match: { readerIds: H, 'mainPart.makerId': H } },
        ],
        [
          { $set: { reader_ids: { $cond: [1, [ID], []] }, main_part: { $cond: [1, { m: ID }, null] } } },
          { $match: { reader_ids: ID, 'main_part.m': ID } },
        ],
      ],
      [
        'to a field that is given a merger of constants',
        [{ $set: { mainPart: { $mergeObjects: [{ makerId: H }, { quantity: 1 }] } } }],
        [{ $set: { main_part: { $mergeObjects: [{ m: ID }, { q: 1 }] } } }],
      ],
      [
        'to a computed field that a constant is merged over',
        [
          { $replaceWith: { part: '$mainPart' } },
          { $replaceWith: { $mergeObjects: ['$$ROOT', { part: { makerId: H } }] } },
        ],
        [
          { $replaceWith: { part: '$main_part' } },
          { $replaceWith: { $mergeObjects: ['$$ROOT', { part: { m: ID } }] } },
        ],
      ],
      [
        'in a template',
        mql`[{ $unwind: '$tags' }, { $match: { author_id: ${H}, view_count: 1 } }]`,
        [unwind, { $match: { author_id: ID, view_count: 1 } }],
      ],
    );

    it('and in chained ones', async () => {
      await posts().aggregate().unwind('$tags').group({ _id: '$authorId' }).match({ _id: H }).next();
      wire.expectSent(['pipeline'], [unwind, { $group: { _id: '$author_id' } }, { $match: { _id: ID } }]);
    });

    it('and through a thousand that share what they make', async () => {
      const both = {
        $cond: [
          true,
          { $mergeObjects: ['$$ROOT', { a: ['$a', ['$a']] }] },
          { $mergeObjects: ['$$ROOT', { b: 1 }] },
        ],
      };
      const stages = Array.from({ length: 1000 }, (_, n) =>
        n < 60 ? { $replaceWith: both } : { $set: { [`f${n}`]: '$id' } },
      );
      await posts()
        .aggregate([unwind, ...stages, { $match: { f999: H, authorId: H } }] as never)
        .next();
      wire.expectSent(['pipeline', 1001], { $match: { f999: ID, author_id: ID } });
    });
  });

  describe('and leaves stored keys and values', () => {
    pipelines(
      [
        'in a later filter',
        [
          unwind,
          { $match: { author_id: ID, main_part: { q: 1, m: ID }, old: H, tags: { $elemMatch: { a: 1 } } } },
        ],
      ],
      [
        'that no field takes',
        [unwind, { $match: { author_id: 'none', unit_price: 'high', view_count: 1.5 } }],
      ],
      [
        'that are copied to their property names',
        [unwind, { $addFields: { id: '$_id', unitPrice: '$unit_price' } }],
      ],
      [
        'in a later projection',
        [unwind, { $project: { mainPart: { makerId: '$main_part.m' }, viewCount: { $literal: 'many' } } }],
      ],
      [
        'in a merger',
        [unwind, { $replaceWith: { $mergeObjects: ['$$ROOT', { id: '$_id', unitPrice: '$unit_price' }] } }],
      ],
      ['beside a number of another type', [unwind, { $project: { n: { $ifNull: ['$view_count', 0] } } }]],
      [
        'of a collection that is named by a string',
        [
          {
            $lookup: { from: 'users', foreignField: 'id', as: 'u', pipeline: [{ $match: { fullName: H } }] },
          },
          { $match: { 'u.bossId': H } },
        ],
      ],
    );
    expressions(
      ['under $getField', { $getField: 'unit_price' }],
      ['in an array', { $eq: [{ $first: '$$ROOT.tags' }, [ID, 1]] }],
    );

    it('but still refuses a misspelt name or a wrong value before the first reshaping', () => {
      for (const stage of [
        { $group: { _id: '$author' } },
        { $match: { $expr: { $in: ['$authorId', ['none']] } } },
      ])
        expectError(() => posts().aggregate([stage] as never), EncodeError);
    });
  });

  describe('to a constant', () => {
    expressions(
      ['in an array', { $eq: ['$readerIds', [H]] }, { $eq: ['$reader_ids', [ID]] }],
      ['in a document', { $eq: [{ makerId: H }, '$mainPart'] }, { $eq: [{ m: ID }, '$main_part'] }],
      ['in a set', { $setIsSubset: [[H], '$usedParts.makerId'] }, { $setIsSubset: [[ID], '$used_parts.m'] }],
      [
        'in a branch',
        {
          $ne: [
            { $cond: [true, H, { $switch: { branches: [{ case: 1, then: H }] } }] },
            { $first: '$readerIds' },
          ],
        },
        {
          $ne: [
            { $cond: [true, ID, { $switch: { branches: [{ case: 1, then: ID }] } }] },
            { $first: '$reader_ids' },
          ],
        },
      ],
      [
        'in a variable, wherever that meets a field',
        { $let: { vars: { me: H }, in: [{ $eq: ['$authorId', '$$me'] }, { $in: ['$$me', '$tags'] }] } },
        { $let: { vars: { me: H }, in: [{ $eq: ['$author_id', ID] }, { $in: ['$$me', '$tags'] }] } },
      ],
      [
        'among the items that are gone through',
        { $filter: { input: [H], cond: { $in: ['$$this', '$readerIds'] } } },
        { $filter: { input: [ID], cond: { $in: ['$$this', '$reader_ids'] } } },
      ],
      [
        'that a reduction starts from',
        {
          $reduce: {
            input: '$usedParts',
            initialValue: { quantity: 0 },
            in: { $cond: [{ $gt: ['$$this.quantity', '$$value.quantity'] }, '$$this', '$$value'] },
          },
        },
        {
          $reduce: {
            input: '$used_parts',
            initialValue: { q: 0 },
            in: { $cond: [{ $gt: ['$$this.q', '$$value.q'] }, '$$this', '$$value'] },
          },
        },
      ],
      [
        'under a key',
        { $eq: [{ $getField: { field: 'makerId', input: { $getField: 'mainPart' } } }, H] },
        { $eq: [{ $getField: { field: 'm', input: { $getField: 'main_part' } } }, ID] },
      ],
      [
        'that is set under a key',
        { $setField: { field: 'mainPart', input: '$$ROOT', value: { makerId: H } } },
        { $setField: { field: 'main_part', input: '$$ROOT', value: { m: ID } } },
      ],
      [
        'in a document that is compared with one of fields',
        { $eq: [{ a: { makerId: H } }, { a: '$mainPart' }] },
        { $eq: [{ a: { m: ID } }, { a: '$main_part' }] },
      ],
      [
        'beside a field in an array',
        { $concatArrays: [['$mainPart', { makerId: H }]] },
        { $concatArrays: [['$main_part', { m: ID }]] },
      ],
      [
        'that is the id of a default',
        { $ifNull: ['$$ROOT', { id: H }] },
        { $ifNull: ['$$ROOT', { _id: ID }] },
      ],
      [
        'that is quoted, and compared with a path through an array',
        { $eq: ['$usedParts.makerId', { $literal: [H] }] },
        { $eq: ['$used_parts.m', { $literal: [ID] }] },
      ],
      [
        'that names a key',
        { $filter: { input: { $objectToArray: '$$ROOT' }, cond: { $eq: ['$$this.k', 'unitPrice'] } } },
        { $filter: { input: { $objectToArray: '$$ROOT' }, cond: { $eq: ['$$this.k', 'unit_price'] } } },
      ],
    );

    it('of the let option, in each kind of call', async () => {
      const options = { let: { me: H, who: { ids: [H] } } };
      const filter = { $expr: [{ $ne: ['$authorId', '$$me'] }, { $in: ['$id', '$$who.ids'] }] };
      const sent = { $expr: [{ $ne: ['$author_id', ID] }, { $in: ['$_id', [ID]] }] };
      const CALLS: [() => Promise<unknown>, (string | number)[]][] = [
        [() => posts().deleteMany(filter, options), ['deletes', 0, 'q']],
        [() => posts().bulkWrite([{ deleteOne: { filter } }], options), ['deletes', 0, 'q']],
        [() => posts().updateOne(filter, { $set: { tags: [] } }, options), ['updates', 0, 'q']],
        [() => posts().replaceOne(filter, new Post(), options), ['updates', 0, 'q']],
        [() => posts().findOne(filter, options), ['filter']],
        [() => posts().find({}, options).filter(filter).next(), ['filter']],
        [() => posts().findOneAndDelete(filter, options), ['query']],
        [() => posts().countDocuments(filter, options), ['pipeline', 0, '$match']],
        [() => posts().aggregate([], options).match(filter).next(), ['pipeline', 0, '$match']],
      ];
      for (const [run, path] of CALLS) {
        await run();
        wire.expectSent(path, sent);
        wire.expectSent(['let'], options.let);
      }
    });
  });

  describe('in a filter', () => {
    sends(
      [
        ['by _id', { _id: H }, { _id: ID }],
        [
          'to a decimal',
          { listPrice: { $gt: 0.1, $ne: 0.5, $in: [0.3] } },
          { list_price: { $gt: decimal('0.1'), $ne: decimal('0.5'), $in: [decimal('0.3')] } },
        ],
        [
          'in $jsonSchema',
          {
            $nor: [
              {
                $jsonSchema: {
                  required: ['unitPrice', 'view_count'],
                  properties: { usedParts: { items: { properties: { makerId: { enum: [H] } } } } },
                },
              },
            ],
          },
          {
            $nor: [
              {
                $jsonSchema: {
                  required: ['unit_price', 'view_count'],
                  properties: { used_parts: { items: { properties: { m: { enum: [ID] } } } } },
                },
              },
            ],
          },
        ],
      ],
      (filter) => posts().deleteMany(filter),
      ['deletes', 0, 'q'],
    );

    it('that is asked again after a subclass has joined', async () => {
      @BsonType({ discriminatorKey: 'kind' })
      class Pet {
        @BsonField(t.string) name?: string;
      }
      @BsonType({ discriminator: 'cat' })
      class Cat extends Pet {
        @BsonField(t.int32, { name: 'c' }) size?: number;
      }
      const pets = mapCollection<any>(wire.native, Pet);
      await pets.findOne({ size: 1 });
      @BsonType({ discriminator: 'dog' })
      class Dog extends Pet {
        @BsonField(t.int32, { name: 'd' }) size?: number;
      }
      await expectRejection(() => pets.findOne({ size: 1 }), EncodeError, {
        message: 'different stored keys',
      });
      for (const [type, key] of [
        [Cat, 'c'],
        [Dog, 'd'],
      ] as const) {
        await mapCollection<any>(wire.native, type).findOne({ size: 1 });
        wire.expectSent(['filter', key], 1);
      }
    });

    it('and refuses one that shares its parts beyond any size', async () => {
      const shared = (wrap) => Array.from({ length: 60 }).reduce(wrap, { tags: 'a' });
      for (const filter of [shared((a) => ({ $or: [a, a] })), { $expr: shared((a) => [a, a]) }])
        await expectRejection(() => posts().findOne(filter as never), EncodeError, { code: 'MAX_SIZE' });
    });
  });

  describe("in an update's pipeline", () => {
    sends(
      [
        [
          'to the keys of documents',
          [{ $set: { usedParts: [{ quantity: 3, makerId: '$authorId' }] } }],
          [{ $set: { used_parts: [{ q: 3, m: '$author_id' }] } }],
        ],
        [
          'through operators',
          [
            {
              $set: {
                usedParts: {
                  $map: { input: '$usedParts', in: { $mergeObjects: ['$$this', { makerId: H }] } },
                },
                viewCount: { $ifNull: ['$viewCount', 0] },
              },
            },
          ],
          [
            {
              $set: {
                used_parts: { $map: { input: '$used_parts', in: { $mergeObjects: ['$$this', { m: ID }] } } },
                view_count: { $ifNull: ['$view_count', Long.ZERO] },
              },
            },
          ],
        ],
        [
          'to a new root',
          [{ $replaceWith: { $mergeObjects: [{ unitPrice: 1 }, '$$ROOT'] } }, { $set: { authorId: H } }],
          [
            { $replaceWith: { $mergeObjects: [{ unit_price: new Double(1) }, '$$ROOT'] } },
            { $set: { author_id: ID } },
          ],
        ],
        [
          'through a field of its own',
          [{ $set: { old: '$mainPart' } }, { $set: { authorId: '$old.makerId' } }, { $unset: 'old' }],
          [{ $set: { old: '$main_part' } }, { $set: { author_id: '$old.m' } }, { $unset: 'old' }],
        ],
      ],
      (stages) => posts().updateOne({}, stages),
      ['updates', 0, 'u'],
    );

    it('and refuses a constant that could not be read back', () =>
      expectRejection(
        () => posts().updateOne({}, [{ $set: { usedParts: [{ quantity: 'three' }] } }] as never),
        EncodeError,
        {
          code: 'TYPE_MISMATCH',
          path: ['used_parts', '0', 'q'],
        },
      ));
  });

  it('in the filter of a change stream', async () => {
    wire.replies.push({ ...cursorReply([{ _id: { _data: '1' } }], 7), operationTime: new Timestamp(1n) });
    const changes = posts().watch([
      {
        $match: {
          'updateDescription.removedFields': { $in: ['unitPrice', 'usedParts.0.makerId', 'view_count'] },
        },
      },
      { $project: { post: '$fullDocument' } },
      { $match: { 'post.authorId': H } },
    ]);
    await changes.next();
    wire.expectSent(['pipeline', 1, '$match'], {
      'updateDescription.removedFields': { $in: ['unit_price', 'used_parts.0.m', 'view_count'] },
    });
    wire.expectSent(['pipeline', 3, '$match'], { 'post.author_id': ID });
    await changes.close();
  });

  describe('into a joined collection', () => {
    pipelines(
      [
        'by its class',
        [
          { $lookup: { as: 'by', localField: 'authorId', foreignField: 'id', from: User } },
          { $match: { 'by.bossId': H } },
        ],
        [
          { $lookup: { as: 'by', localField: 'author_id', foreignField: '_id', from: 'users' } },
          { $match: { 'by.boss_id': ID } },
        ],
      ],
      [
        'with variables and a pipeline',
        [
          {
            $lookup: {
              from: User,
              let: { part: '$mainPart' },
              pipeline: [
                { $match: { $expr: { $eq: ['$id', '$$part.makerId'] } } },
                { $project: { boss: '$bossId' } },
              ],
              as: 'by',
            },
          },
          { $match: { 'by.boss': H } },
        ],
        [
          {
            $lookup: {
              from: 'users',
              let: { part: '$main_part' },
              pipeline: [
                { $match: { $expr: { $eq: ['$_id', '$$part.m'] } } },
                { $project: { boss: '$boss_id' } },
              ],
              as: 'by',
            },
          },
          { $match: { 'by.boss': ID } },
        ],
      ],
      [
        'in a graph',
        [
          {
            $graphLookup: {
              from: User,
              startWith: H,
              connectFromField: 'bossId',
              connectToField: 'id',
              as: 'up',
            },
          },
        ],
        [
          {
            $graphLookup: {
              from: 'users',
              startWith: ID,
              connectFromField: 'boss_id',
              connectToField: '_id',
              as: 'up',
            },
          },
        ],
      ],
      [
        'in a union',
        [{ $unionWith: User }, { $sort: { fullName: 1, unitPrice: 1 } }],
        [{ $unionWith: 'users' }, { $sort: { full_name: 1, unit_price: 1 } }],
      ],
      [
        'and keeps a subclass to its tag',
        [
          { $unionWith: Square },
          { $lookup: { from: Square, pipeline: [{ $limit: 1 }], as: 'a' } },
          { $graphLookup: { from: Square } },
        ],
        [
          { $unionWith: { coll: 'shapes', pipeline: [{ $match: { kind: 'square' } }] } },
          { $lookup: { from: 'shapes', pipeline: [{ $match: { kind: 'square' } }, { $limit: 1 }], as: 'a' } },
          { $graphLookup: { from: 'shapes', restrictSearchWithMatch: { kind: 'square' } } },
        ],
      ],
      [
        'that a template names',
        mql`[{ $lookup: { from: ${User}, pipeline: [{ $match: { boss_id: ${H} } }], as: 'by' } }]`,
        [{ $lookup: { from: 'users', pipeline: [{ $match: { boss_id: ID } }], as: 'by' } }],
      ],
    );

    it('under the options of a mapped collection, there and back', async () => {
      class Row {
        @BsonField([User]) by: User[] = [];
      }
      const from = mapCollection(wire.native.db.collection('legacy'), User, {
        uuidRepresentation: 'javaLegacy',
      });
      wire.replies.push(cursorReply([{ by: [{ api_key: JAVA_TOKEN }] }]));
      const stages = [{ $lookup: { from, pipeline: [{ $match: { apiKey: `${TOKEN}` } }], as: 'by' } }];
      const row = await posts()
        .aggregate(stages as never, Row)
        .next();
      wire.expectSent(['pipeline', 0, '$lookup'], {
        from: 'legacy',
        pipeline: [{ $match: { api_key: JAVA_TOKEN } }],
        as: 'by',
      });
      expect(row!.by).to.deep.equal([make(User, { apiKey: `${TOKEN}` })]);
    });

    it('but not one that has no name, or is in another database', () => {
      const elsewhere = mapCollection(wire.native.db.client.db('other').collection('users'), User);
      expectError(() => posts().aggregate([{ $unionWith: Part }] as never), SchemaError, {
        message: 'names no collection',
      });
      expectError(() => posts().aggregate([{ $unionWith: elsewhere }] as never), EncodeError, {
        message: 'other.users',
      });
    });
  });

  describe("in a subclass's collection", () => {
    const discs = () => mapCollection<any>(wire.native, Disc);
    const own = { kind: { $in: ['disc', 'ring'] } };
    sends(
      [
        ['to $indexStats, which stays first and alone', [{ $indexStats: {} }]],
        ['to $collStats', [{ $collStats: { count: {} } }]],
        [
          'to $searchMeta',
          [{ $searchMeta: { exists: { path: 'radius' } } }],
          [{ $searchMeta: { exists: { path: 'r' } } }],
        ],
        [
          'to $vectorSearch',
          [{ $vectorSearch: { limit: 1 } }],
          [{ $vectorSearch: { limit: 1 } }, { $match: own }],
        ],
      ],
      (stages) => discs().aggregate(stages).next(),
      ['pipeline'],
    );

    it('to the filter of $vectorSearch, with tagInFilter', async () => {
      const queryVector = new Binary(Buffer.of(3, 0, 1), 9);
      await discs()
        .aggregate(
          [{ $vectorSearch: { queryVector, filter: { radius: 1.5 } } }] as never,
          { tagInFilter: true } as never,
        )
        .next();
      wire.expectSent(['pipeline'], [{ $vectorSearch: { queryVector, filter: { r: 1.5, ...own } } }]);
    });
  });

  describe('to a result class', () => {
    const read = (stages: object[], type, document: object) => {
      wire.replies.push(cursorReply([document]));
      return posts()
        .aggregate(stages as never, type)
        .next();
    };

    it('which finds a computed field by its property or by its key, at any depth', async () => {
      @BsonType({ naming: 'snake_case' })
      class Row {
        @BsonField(t.boolean) isMine = false;
        @BsonField(t.boolean) isNew = false;
        @BsonField([Part]) allParts: Part[] = [];
      }
      const stages = [{ $addFields: { isMine: true, is_new: true, allParts: [{ quantity: '$viewCount' }] } }];
      expect(
        await read(stages, Row, { isMine: true, is_new: true, allParts: [{ quantity: 2 }] }),
      ).to.deep.equal(make(Row, { isMine: true, isNew: true, allParts: [make(Part, { quantity: 2 })] }));
    });

    it("which finds a declared field by its property, whatever the class's own key for it is", async () => {
      class Brief {
        @BsonField(t.objectIdString) id?: string;
        @BsonField(t.double) unitPrice = 0;
      }
      const brief = await read([{ $project: { unitPrice: 1 } }], Brief, { _id: ID, unit_price: 1.5 });
      expect(brief).to.deep.equal(make(Brief, { id: H, unitPrice: 1.5 }));
    });

    it('which takes a computed value before the stored one, if it can read it', async () => {
      const stages = [
        unwind,
        { $set: { unitPrice: { $add: ['$unit_price', 1] }, id: { $toString: '$_id' } } },
      ];
      const post = await read(stages, Post, { _id: ID, unit_price: 1.5, unitPrice: 2.5, id: H });
      expect(post).to.deep.equal(make(Post, { id: H, unitPrice: 2.5 }));
    });
  });
});
