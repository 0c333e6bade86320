import { join } from 'node:path';
import { BSONSymbol, Binary } from 'bson';
import { mgoOptions, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { hex } from '../support/bytes';
import { runSource } from '../support/doc-samples';
import { cursorReply, useListener } from '../support/listener';
import { ROUTER_HELLO } from '../support/wire';

describe('what save sends', () => {
  const wire = useListener(ROUTER_HELLO);
  const Note = classWith({
    id: { type: t.int32, name: '_id' },
    text: t.string,
    tags: [t.string],
    stars: t.int32,
    version: { type: t.int32, stamp: 'version' },
  });
  const STORED = { _id: 1, text: 'a', tags: ['a'], stars: 1, version: 3 };
  const UPDATED = { ok: 1, n: 1, nModified: 1 };
  const notes = () => mapCollection<any>(wire.native, Note);
  const edited = async (changes: object) => {
    wire.replies.push(cursorReply([STORED]));
    const note = Object.assign(await notes().findOne(), changes);
    wire.commands.length = 0;
    return note;
  };
  const updates = () => wire.commands.filter(({ name }) => name === 'update');
  const txnNumbers = () => updates().map(({ body }) => Number(body.get('txnNumber')!.unmarshal()));
  const statements = () =>
    updates().map(({ body, sequence }) => hex((sequence[0] ?? body.lookup('updates', 0)).bytes));

  const WAYS = {
    save: (note, options) => notes().save(note, options),
    updateOne(note, options) {
      const { filter, update } = notes().changesOf(note)!;
      return notes().updateOne(filter, update, options);
    },
    bulkWrite: (note, options) =>
      notes().bulkWrite([{ updateOne: { ...notes().changesOf(note)!, ...options } }]),
  };
  for (const [way, write] of Object.entries(WAYS)) {
    it(`has the simple collation where a guard compares strings, by ${way}`, async () => {
      for (const changes of [{ text: 'b' }, { tags: [] }]) {
        for (const options of [{}, { collation: { locale: 'en', strength: 1 } }]) {
          await write(await edited(changes), options);
          wire.expectSent(['updates', 0, 'collation'], { locale: 'simple' });
        }
      }
      await write(await edited({ stars: 2 }), {});
      expect(wire.sent(['updates', 0, 'collation'])).to.equal(undefined);
    });
  }

  it('has the stored _id, and no value that the mgo presets only converted', async () => {
    const Loose = classWith({
      id: { type: t.objectId, name: '_id' },
      text: t.string,
      blob: t.bytes,
      tags: [t.string],
    });
    const [symbol, old] = [new BSONSymbol('a'), new Binary(Buffer.from('b'), 2)];
    const loose = mapCollection<any>(wire.native, Loose, mgoOptions);
    wire.replies.push(cursorReply([{ _id: 'twelve chars', text: symbol, blob: old, tags: [symbol, old] }]));
    const found = await loose.findOne();
    expect(await loose.save(found)).to.equal('unchanged');
    found.tags.unshift('c');
    wire.replies.push(UPDATED);
    await loose.save(found);
    wire.expectSent(['updates', 0, 'q', '_id'], { $eq: 'twelve chars' });
    wire.expectSent(['updates', 0, 'u'], { $set: { tags: ['c', symbol, old] } });
  });

  it('is retried as the same write, and counted once', async () => {
    const note = await edited({ stars: 2 });
    wire.replies.push({ ok: 0, code: 262, errorLabels: ['RetryableWriteError'] }, UPDATED);
    expect([await notes().save(note), await notes().save(note)]).to.deep.equal(['updated', 'unchanged']);
    const [first] = txnNumbers();
    expect(txnNumbers()).to.deep.equal([first, first]);
    expect(statements()[1]).to.equal(statements()[0]);
    expect(note.version).to.equal(4);
  });

  describe('in withTransaction', () => {
    async function saveDespite(label: string, note: object) {
      const outcomes: string[] = [];
      wire.replies.push(UPDATED, { ok: 0, code: 251, errorLabels: [label] });
      await wire.native.db.client.withSession((session) =>
        session.withTransaction(async () => outcomes.push(await notes().save(note, { session }))),
      );
      return [...outcomes, await notes().save(note)];
    }

    it('is sent again after a commit that failed', async () => {
      const note = await edited({ stars: 2 });
      const outcomes = await saveDespite('TransientTransactionError', note);
      expect(outcomes).to.deep.equal(['updated', 'updated', 'unchanged']);
      const [first] = txnNumbers();
      expect(txnNumbers()).to.deep.equal([first, first + 1]);
      expect(statements()[1]).to.equal(statements()[0]);
      expect(note.version).to.equal(4);
    });

    it('is inserted again after a commit that failed', async () => {
      const outcomes = await saveDespite('TransientTransactionError', make(Note, { id: 1 }));
      expect(outcomes).to.deep.equal(['inserted', 'inserted', 'unchanged']);
    });

    it('is not sent again after a commit that went through at the second try', async () => {
      const note = await edited({ stars: 2 });
      const outcomes = await saveDespite('UnknownTransactionCommitResult', note);
      expect([outcomes, note.version]).to.deep.equal([['updated', 'unchanged'], 4]);
    });
  });

  describe('comes from an instance that', () => {
    it('stays plain', async () => {
      const note = await edited({ stars: 2 });
      const keys = ['id', 'text', 'tags', 'stars', 'version'];
      expect(Reflect.ownKeys(note)).to.deep.equal(keys);
      await notes().save(note);
      expect(Reflect.ownKeys(note)).to.deep.equal(keys);
      expect(Object.getPrototypeOf(note)).to.equal(Note.prototype);
      for (const key of keys) expect(Object.getOwnPropertyDescriptor(note, key)).to.have.property('value');
    });

    it('keeps no reply of a megabyte alive', async () => {
      const printed = await runSource(join(__dirname, '../support/retained-tracked.ts'), {}, ['--expose-gc']);
      const { perInstance, areTracked } = JSON.parse(printed);
      expect(areTracked).to.equal(true);
      expect(perInstance).to.be.below(100_000);
    }).timeout(60_000);
  });
});
