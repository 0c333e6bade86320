import { EncodeError } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { expectRejection } from '../support/errors';
import { useListener } from '../support/listener';
import { OPTIONS, Order } from '../support/shop';

describe('the limits of a mapped collection', () => {
  const wire = useListener();
  const things = (maxDepth = 200) => mapCollection<any>(wire.native, undefined, { maxDepth });
  const expectRefused = async (code: string, ...runs: (() => Promise<unknown>)[]) => {
    for (const run of runs) await expectRejection(run, EncodeError, { code });
    expect(wire.commands).to.deep.equal([]);
  };
  const sparse: any = Object.assign([], { length: 1e9 });
  const pathOf = (length: number) => Array.from({ length }, () => 'a').join('.');

  it('refuse a sparse array of keys', () =>
    expectRefused(
      'INVALID_QUERY',
      () => things().findOne({}, { sort: sparse }),
      () => things().findOne({}, { sort: ['a', sparse] }),
      () => things().findOne({}, { hint: sparse }),
      () => things().createIndex(sparse),
      () => things().findOne({}, { projection: { a: { $slice: sparse } } }),
    ));

  it('refuse a direction that is sparse or too deep', async () => {
    const deep: any = Array.from({ length: 1000 }).reduce((a) => ({ a }), {});
    await expectRefused('UNSUPPORTED_TYPE', () => things().findOne({}, { sort: { a: sparse } }));
    await expectRefused('MAX_DEPTH', () => things().createIndex({ a: deep }));
  });

  it('refuse a path of more than 200 parts', () =>
    expectRefused(
      'MAX_DEPTH',
      () => things().findOne({ [pathOf(201)]: 1 }),
      () => things().findOne({}, { projection: { [pathOf(201)]: '$b' } }),
      () => things().updateOne({}, { $set: { [`a${'.$[i]'.repeat(100_000)}`]: 1 } }),
    ));

  it('take 200 parts under any maxDepth, and more under a larger one', async () => {
    for (const [maxDepth, length] of [
      [2, 200],
      [300, 300],
    ]) {
      await things(maxDepth).deleteOne({ [pathOf(length)]: 1 });
      wire.expectSent(['deletes', 0, 'q'], { [pathOf(length)]: 1 });
    }
  });

  it('leave many variables in sight of many inner expressions, unless one is shadowed', async () => {
    const names = Array.from({ length: 2000 }, (_, index) => `v${index}`);
    const using = (key: string) => ({
      $let: {
        vars: Object.fromEntries(names.map((name) => [name, '$$ROOT'])),
        in: [
          ...names.map((name) => ({ $map: { input: [], in: `$$${name}.${key}` } })),
          { $let: { vars: { v0: 1 }, in: ['$$v0.netWeight', `$$v1.${key}`] } },
        ],
      },
    });
    await mapCollection<any>(wire.native, Order, OPTIONS).findOne({ $expr: using('netWeight') });
    wire.expectSent(['filter', '$expr'], using('net_weight'));
  });
});
