import { toEJSON, toJsonSchema } from 'bson-mapper';
import { mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import fc from 'fast-check';
import { MongoServerError } from 'mongodb';
import { classWith } from '../support/box';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';
import { SEEDED } from '../support/random-documents';
import { samples } from '../support/random-schemas';
import { Line, Money, OPTIONS, Order, Ring, Square, TOKEN, make } from '../support/shop';

const DOCUMENT_VALIDATION_FAILURE = 121;

/** A server written in Python takes no year past 9999. Relaxed text has a number in place of such a date. */
const hasNoFarDate = (instance: object) => !toEJSON(instance).includes('"$date":{');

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

  it('accepts what random classes write', async () => {
    for (const [index, { type, pairs }] of fc.sample(samples, { ...SEEDED, numRuns: 25 }).entries()) {
      // One level down, a random field named _id has no meaning to the server.
      const Box = classWith({ v: type }, { collection: `random${index}` });
      await server.db.createCollection(`random${index}`, { validator: { $jsonSchema: toJsonSchema(Box) } });
      const boxes = pairs.map(({ value }) => Object.assign(new Box(), { v: value })).filter(hasNoFarDate);
      const { insertedCount } = await mapDatabase(server.db)
        .collection(Box)
        .insertMany([new Box(), ...boxes]);
      expect(insertedCount).to.equal(boxes.length + 1);
    }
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
