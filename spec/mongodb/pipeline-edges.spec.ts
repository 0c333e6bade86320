import { Double } from 'bson';
import { BsonField, BsonType, EncodeError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { expectRejection } from '../support/errors';
import { useListener } from '../support/listener';
import { H, ID } from '../support/shop';

const CENTS = {
  bsonType: 'int',
  encode: (dollars) => dollars * 100,
  decode: (cents) => cents / 100,
} as const;
const PREFIXED = {
  bsonType: 'string',
  encode: (code) => `x:${code}`,
  decode: (text) => text.slice(2),
} as const;
const JOINED = {
  bsonType: 'string',
  encode: (list) => list.join(),
  decode: (text) => text.split(','),
} as const;

@BsonType({ discriminatorKey: 'kind' })
abstract class Shape {}

@BsonType({ discriminator: 'disc' })
class Disc extends Shape {
  @BsonField(t.double, { name: 'r' }) size?: number;
}

@BsonType({ discriminator: 'square' })
class Square extends Shape {
  @BsonField(t.double, { name: 's' }) size?: number;
}

class Maker {
  @BsonField(t.objectIdString, { name: 'm' }) makerId?: string;
}

class Line {
  @BsonField(t.int32, { name: 'q' }) quantity?: number;
  @BsonField(Maker) maker?: Maker;
}

@BsonType({ naming: 'snake_case' })
class Order {
  @BsonField(t.objectIdString, { required: true }) ownerId?: string;
  @BsonField({ codec: CENTS }) unitPrice?: number;
  @BsonField({ codec: PREFIXED }) skuCode?: string;
  @BsonField({ codec: JOINED }) sizeList?: string[];
  @BsonField(t.enum(['new', 'paid'])) status?: string;
  @BsonField(Line) mainLine?: Line;
  @BsonField([Line]) lines?: Line[];
  @BsonField([Shape]) shapes?: (Disc | Square)[];
}

describe('where stored forms and properties meet', () => {
  const wire = useListener();
  const orders = () => mapCollection<any>(wire.native, Order);
  const unwind = { $unwind: '$lines' };
  const replace = { $replaceWith: '$$ROOT' };

  /** Without `sent`, the stages must go unchanged. */
  function aggregates(title: string, stages, sent = stages) {
    it(title, async () => {
      await orders().aggregate(stages).next();
      wire.expectSent(['pipeline'], sent);
    });
  }

  function updates(title: string, stages, sent = stages) {
    it(title, async () => {
      await orders().updateOne({}, stages);
      wire.expectSent(['updates', 0, 'u'], sent);
    });
  }

  describe('a codec that would take its own stored values', () => {
    aggregates('leaves those under the stored key', [
      unwind,
      { $match: { unit_price: { $gt: 150 }, sku_code: 'x:a', $expr: { $eq: ['$unit_price', 150] } } },
    ]);
    aggregates('and in a copy that was made by it', [
      unwind,
      { $group: { _id: '$unit_price' } },
      { $match: { _id: 150 } },
    ]);
    aggregates(
      'converts under the property, and what cannot be stored',
      [unwind, { $match: { unitPrice: 1.5, skuCode: 'a', size_list: ['s', 'm'] } }],
      [unwind, { $match: { unit_price: 150, sku_code: 'x:a', size_list: 's,m' } }],
    );
    updates('does not convert twice what an update stores', [
      { $replaceWith: { $mergeObjects: ['$$ROOT', { unit_price: 300 }] } },
      { $set: { sku_code: 'x:z' } },
    ]);
  });

  describe('a property beside its own stored key is another field', () => {
    const both = { owner_id: 1, ownerId: 1 };
    for (const name of ['$match', '$sort', '$project', '$set'])
      aggregates(`in ${name}`, [unwind, { [name]: both }]);
    aggregates('in a document', [unwind, { $match: { main_line: { q: 1, quantity: 2 } } }]);
    aggregates('in a schema', [{ $match: { $jsonSchema: { properties: { owner_id: {}, ownerId: {} } } } }]);
    updates('in a replacement', [{ $replaceWith: { owner_id: ID, ownerId: 'old' } }]);
  });

  describe('a document that is built from stored keys stays in one piece', () => {
    for (const name of ['$project', '$set'])
      aggregates(`in ${name}`, [
        unwind,
        { [name]: { mainLine: { quantity: '$lines.q', state: '$status' } } },
      ]);
  });

  describe('in a hierarchy', () => {
    aggregates('a name with several keys goes as it is', [unwind, { $match: { 'shapes.size': null } }]);
    updates(
      'the tag of a document chooses its class',
      [
        {
          $set: {
            shapes: [
              { kind: 'square', size: 5 },
              { kind: 'disc', size: 6 },
            ],
          },
        },
      ],
      [
        {
          $set: {
            shapes: [
              { kind: 'square', s: new Double(5) },
              { kind: 'disc', r: new Double(6) },
            ],
          },
        },
      ],
    );
    aggregates(
      'and that of a constant',
      [unwind, { $match: { shapes: { kind: 'square', size: 5 } } }],
      [unwind, { $match: { shapes: { kind: 'square', s: new Double(5) } } }],
    );
  });

  describe('the items that a path gathers from an array', () => {
    const over = (cond) => [{ $set: { found: { $filter: { input: '$lines.maker', cond } } } }];
    aggregates('take stored forms', over({ $eq: ['$$this.m', ID] }));
    aggregates('and properties', over({ $eq: ['$$this.makerId', H] }), over({ $eq: ['$$this.m', ID] }));
  });

  describe('a setting that is undefined', () => {
    const text = { query: 'a', path: 'status' };
    aggregates(
      'is left out of a search',
      [{ $search: { index: undefined, text: { ...text, fuzzy: undefined } } }],
      [{ $search: { text } }],
    );
    aggregates(
      'and of other stages',
      [
        { $densify: { field: 'unitPrice', range: { step: 1, bounds: 'full', unit: undefined } } },
        { $out: { db: undefined, coll: 'copy' } },
      ],
      [{ $densify: { field: 'unit_price', range: { step: 1, bounds: 'full' } } }, { $out: { coll: 'copy' } }],
    );
    it('is refused where it would have been a filter', () =>
      expectRejection(
        async () =>
          orders()
            .aggregate([{ $geoNear: { near: [0, 0], query: undefined } }] as never)
            .next(),
        EncodeError,
        { code: 'INVALID_QUERY' },
      ));
  });

  it('names the stage that is given a class or a collection where a name belongs', async () => {
    for (const target of [Disc, orders()])
      for (const stage of [{ $out: target }, { $merge: target }, { $merge: { into: target } }]) {
        const run = async () =>
          orders()
            .aggregate([{ $limit: 1 }, stage] as never)
            .next();
        const { message } = await expectRejection(run, EncodeError, { code: 'INVALID_QUERY' });
        expect(message).to.include(`in stage 1 (${Object.keys(stage)[0]}), expected a name`);
      }
  });

  describe('an update', () => {
    updates('does not check a branch, which may never be chosen', [
      { $set: { status: { $cond: [true, 'paid', 'other'] } } },
    ]);
    updates('refuses nothing after it has replaced the document', [
      replace,
      { $unset: 'owner_id' },
      { $set: { owner_id: '$$REMOVE', status: 'legacy' } },
    ]);
    updates(
      "keeps a field's type after setting it by its stored key",
      [{ $set: { '$stored.owner_id': '$status' } }, { $set: { ownerId: H } }],
      [{ $set: { owner_id: '$status' } }, { $set: { owner_id: ID } }],
    );
  });
});
