import { Binary, Code, type Document, Double, Long, MaxKey, MinKey, Timestamp, serialize } from 'bson';
import { Random } from '../harness/random';
import { deep } from './deep';
import { mongodbDocument } from './mongodb';
import { order } from './order';
import { date, fraction, objectId, times, token } from './values';

const random = new Random(7);

const FLAT_VALUES = [
  () => token(random, 80),
  () => token(random, 80),
  () => random.integer(0, 100),
  () => new Double(fraction(random, 1e6)),
  () => Long.fromNumber(random.integer(2 ** 40, 2 ** 50)),
  () => random.chance(0.5),
];

const OTHER_VALUES = [
  () => date(random),
  () => objectId(random),
  () => new Binary(Buffer.from(token(random, 80))),
  () => new Code(token(random, 80)),
  () => new Timestamp({ t: random.integer(0, 1e9), i: 1 }),
  () => new RegExp(token(random, 8)),
  () => times(8, () => random.integer(0, 9)),
  () => new MinKey(),
  () => new MaxKey(),
];

function standIn(count: number, values: readonly (() => unknown)[]): Document {
  return Object.fromEntries(
    times(count, (index) => [`k${token(random, 7)}`, values[index % values.length]()]),
  );
}

function workload(name: string, description: string, documents: readonly Document[]) {
  return { name, description, stored: documents.map((document) => serialize(document)) };
}

const origin = process.env.BSON_SPEC_DATA ? "MongoDB's" : "a generated stand-in for MongoDB's";

/** Documents that are read and written without a class. */
export const UNTYPED = [
  workload('flat', `${origin} flat document`, [
    mongodbDocument('flat_bson.json') ?? standIn(145, FLAT_VALUES),
  ]),
  workload('deep', `${origin} deep document`, deep.documents),
  workload('full', `${origin} document of every type`, [
    mongodbDocument('full_bson.json') ?? standIn(91, [...FLAT_VALUES, ...OTHER_VALUES]),
  ]),
  workload('order', order.description, order.documents),
];
