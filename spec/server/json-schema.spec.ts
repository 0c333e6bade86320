import { toJsonSchema } from 'bson-mapper';
import { mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { MongoServerError } from 'mongodb';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';
import { Line, Money, OPTIONS, Order, Ring, Square, TOKEN, make } from '../support/shop';

const DOCUMENT_VALIDATION_FAILURE = 121;

describe('a generated validator on a server', () => {
  const server = useDatabase();
  beforeEach(() =>
    server.db.createCollection('orders', { validator: { $jsonSchema: toJsonSchema(Order, OPTIONS) } }),
  );

  it('accepts what the class writes', async () => {
    const { insertedCount } = await mapDatabase(server.db, OPTIONS)
      .collection(Order)
      .insertMany([
        new Order(),
        make(Order, {
          netWeight: 4,
          cost: new Money('1'),
          token: TOKEN,
          tags: null,
          lines: [new Line()],
          part: new Ring(),
          extra: [1],
        }),
        make(Order, { part: new Square(), scores: new Map([['a', 1]]), due: new Date() }),
      ]);
    expect(insertedCount).to.equal(3);
  });

  for (const wrong of [
    { net_weight: 4 },
    { lines: [{ q: 1 }] },
    { part: { kind: 'oval' } },
    { scores: { a: 'x' } },
    { tags: [null] },
  ]) {
    it(`refuses ${JSON.stringify(wrong)}`, () =>
      expectRejection(() => server.db.collection('orders').insertOne({ ...wrong }), MongoServerError, {
        code: DOCUMENT_VALIDATION_FAILURE,
      }));
  }
});
