import assert from 'node:assert/strict';
import { Double, ObjectId, serialize } from 'bson';
import { defineType, t } from '../../dist/index.js';
import { mapCollection } from '../../dist/mongodb.js';
import { measureAsync } from '../harness/measure';
import type { Suite } from './suite';

const CALLS = 5000;
const ID = '65f1c0de0000000000000001';
const AT = new Date(1.7e12);

class Order {}
defineType<any, any>(
  Order,
  {
    id: { type: t.objectIdString, name: '_id' },
    status: t.string,
    netWeight: t.double,
    itemCount: t.int32,
    changedAt: t.date,
  },
  { naming: 'snake_case' },
);

const filter = () => ({ id: ID, status: { $in: ['new', 'paid'] }, netWeight: { $gt: 2 } });
const update = () => ({ $set: { status: 'sent', changedAt: AT }, $inc: { itemCount: 1 } });
const STORED = [
  { _id: new ObjectId(ID), status: { $in: ['new', 'paid'] }, net_weight: { $gt: new Double(2) } },
  { $set: { status: 'sent', changed_at: AT }, $inc: { item_count: 1 } },
];

/** What a mapped collection adds to a call, beside what `bson` needs anyway to write the same query. */
export function queriesSuite(): Suite {
  return {
    legend: [
      { name: 'bson', description: 'serialize of the stored filter and update' },
      { name: 'ours', description: 'an awaited updateOne, on a stand-in for the driver that sends nothing' },
    ],
    comparisons: [],
    measureOthers,
  };
}

async function* measureOthers() {
  let sent: object[] = [];
  const native = { findOneAndUpdate() {}, updateOne: async (...parts: object[]) => void (sent = parts) };
  const orders = mapCollection<any>(native as never, Order);
  await orders.updateOne(filter(), update());
  STORED.forEach((part, index) => assert.deepEqual(serialize(sent[index]), serialize(part)));

  const cells = await measureAsync([
    async () => {
      for (let call = 0; call < CALLS; call++) for (const part of STORED) serialize(part);
      return CALLS;
    },
    async () => {
      for (let call = 0; call < CALLS; call++) await orders.updateOne(filter(), update());
      return CALLS;
    },
  ]);
  yield {
    title: 'translation',
    contenders: ['bson', 'ours'],
    rows: [{ workload: 'filter and update', cells }],
  };
}
