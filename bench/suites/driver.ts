import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Mongoose, type Schema } from 'mongoose';
import { mapCollection } from '../../dist/mongodb.js';
import { schemaOf } from '../contenders/mongoose';
import { define } from '../contenders/ours';
import { measureAsync } from '../harness/measure';
import { assertSame } from '../model/assert-same';
import { order } from '../workloads/order';
import { ORDERS } from '../workloads/orders';
import type { Suite } from './suite';

// The copy of the driver that the library loads.
const { MongoClient } = createRequire(join(__dirname, '../../package.json'))('mongodb');

/** Collections on the real driver, with the server's replies replayed from another process. */
export function driverSuite(): Suite {
  return {
    legend: [
      {
        name: 'ours',
        description: `mapCollection: ${ORDERS.length} orders as instances; times are per order`,
      },
      { name: 'driver', description: 'the bare driver, with plain objects' },
      { name: 'mongoose', description: 'Model.find(), with hydrated documents' },
    ],
    comparisons: [],
    measureOthers,
  };
}

async function* measureOthers() {
  const script = join(__dirname, '../probes/replay-server.ts');
  const server = spawn(process.execPath, [...process.execArgv, script], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const uri = `mongodb://127.0.0.1:${Number.parseInt(String(await once(server.stdout, 'data')))}/bench`;
  const client = await new MongoClient(uri).connect();
  const mongoose = await new Mongoose({ autoCreate: false, autoIndex: false }).connect(uri);
  try {
    const { Class, hold } = define(order.shape);
    const native = client.db().collection('orders');
    const mapped = mapCollection(native, Class);
    const Model = mongoose.model('Order', schemaOf(order.shape) as Schema);
    const instances = ORDERS.map(hold);

    assertSame(await mapped.find().toArray(), instances);
    assertSame(await native.find().toArray(), ORDERS);
    assertSame(
      (await Model.find()).map((document) => document.toObject()),
      ORDERS,
    );
    const finds = [() => mapped.find().toArray(), () => native.find().toArray(), () => Model.find().exec()];
    const found = await measureAsync(finds.map((find) => async () => (await find()).length));
    yield {
      title: 'find().toArray()',
      contenders: ['ours', 'driver', 'mongoose'],
      rows: [{ workload: 'order', cells: found }],
    };

    const inserts = [() => mapped.insertMany(instances), () => native.insertMany(ORDERS)];
    for (const insert of inserts) assert.equal((await insert()).insertedCount, ORDERS.length);
    const inserted = await measureAsync(inserts.map((insert) => async () => (await insert()).insertedCount));
    yield {
      title: 'insertMany()',
      contenders: ['ours', 'driver'],
      rows: [{ workload: 'order', cells: inserted }],
    };
  } finally {
    await Promise.all([client.close(), mongoose.disconnect()]);
    server.stdin.end();
  }
}
