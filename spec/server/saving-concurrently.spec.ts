import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ConflictError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';
import { python } from '../support/python';

const WORKERS = Array.from({ length: 10 }, (_, index) => `worker${index}`);
const TURNS = 20;

describe('save, among other writers', () => {
  const server = useDatabase();
  const native = () => server.db.collection<any>('counters');
  const Counter = classWith({
    id: { type: t.int32, name: '_id' },
    label: t.string,
    count: t.int32,
    shares: t.record(t.int32),
    changed: { type: t.date, stamp: 'updated' },
  });
  const counters = () => mapCollection<any>(native(), Counter);
  beforeEach(() => native().insertOne({ _id: 1, label: 'first', count: 0, shares: {} }));

  /** Has every worker save its edit `TURNS` times, and gives the number of conflicts. */
  async function race(edit: (counter: any, worker: string) => unknown) {
    let conflicts = 0;
    const work = async (worker: string) => {
      for (let saved = 0; saved < TURNS;) {
        const counter = await counters().findOne();
        edit(counter, worker);
        try {
          await counters().save(counter);
          saved++;
        } catch (error) {
          if (!(error instanceof ConflictError)) throw error;
          conflicts++;
        }
      }
    };
    await Promise.all(WORKERS.map(work));
    return conflicts;
  }

  it('loses no increment of ten workers', async () => {
    expect(await race((counter) => counter.count++)).to.be.above(0);
    expect((await native().findOne()).count).to.equal(200);
  }).timeout(120_000);

  it('has no conflict between workers on different fields', async () => {
    expect(await race(({ shares }, worker) => (shares[worker] = (shares[worker] ?? 0) + 1))).to.equal(0);
    const { shares } = await native().findOne();
    expect(shares).to.deep.equal(Object.fromEntries(WORKERS.map((worker) => [worker, TURNS])));
  });

  it('notices an edit by pymongo, and merges with it where it can', async () => {
    const [counted, labelled] = [await counters().findOne(), await counters().findOne()];
    execFileSync(python(), [join(__dirname, 'increment.py'), server.db.databaseName]);
    counted.count++;
    labelled.label = 'second';
    await expectRejection(() => counters().save(counted), ConflictError, { documentId: 1, paths: ['count'] });
    expect(await counters().save(labelled)).to.equal('updated');
    expect(await native().findOne()).to.include({ label: 'second', count: 5 });
  });
});
