import { DecodeError, EncodeError, SchemaError, fromPlain, t, toJsonSchema, toPlain } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';

enum Level {
  Low,
  High,
  Top = High,
}
const BY_NAME = t.enum(Level, { as: 'name' });

onBothEngines('t.enum by name', (engine) => {
  it('stores the first name of a member, and reads each', () => {
    const box = boxOf(engine, [BY_NAME]);
    expectStored(box.write([Level.Low, Level.Top]), { v: ['Low', 'High'] });
    expect(box.read(['Top', 'Low', 'High'])).to.deep.equal([1, 0, 1]);
  });

  it('refuses an unknown name, a stored value, and a name in code', () => {
    const box = boxOf(engine, [BY_NAME]);
    for (const v of ['high', 'constructor', '1', 1])
      expectError(() => box.read(['Low', v]), DecodeError, {
        path: ['v', 1],
        message: '"Low", "High" or "Top"',
      });
    for (const v of ['High', 2]) expectError(() => box.write([v]), EncodeError, { path: ['v', 0] });
  });
});

describe('t.enum by name', () => {
  const Task = classWith({
    id: { type: t.int32, name: '_id' },
    level: BY_NAME,
    either: t.union(BY_NAME, t.boolean),
  });

  it('needs an enum, and a known way to store it', () => {
    expectError(() => t.enum(['a'], { as: 'name' }), SchemaError, { message: 'no names' });
    expectError(() => t.enum(Level, { as: 'names' as never }), SchemaError, { message: '"names"' });
  });

  it('is its name in JSON and in the validator', () => {
    expect(toPlain(make(Task, { level: 1, either: 0 }))).to.deep.equal({ level: 'High', either: 'Low' });
    expect({ ...fromPlain<any>({ level: 'Top', either: 'Low' }, Task) }).to.deep.equal({
      level: 1,
      either: 0,
    });
    expectError(() => fromPlain({ level: 'Mid' }, Task), DecodeError, {
      code: 'INVALID_VALUE',
      path: ['level'],
    });
    expect((toJsonSchema(Task) as any).properties.level).to.deep.equal({
      enum: ['Low', 'High', 'Top', null],
    });
  });

  it('takes a name in JSON before a value that is spelled the same', () => {
    const Crossed = classWith({ v: t.enum({ A: 'B', B: 'A' }, { as: 'name' }) });
    expect(fromPlain<any>(toPlain(make(Crossed, { v: 'B' })), Crossed).v).to.equal('B');
  });

  describe('in a collection', () => {
    const wire = useListener();
    const tasks = () => mapCollection<any>(wire.native, Task);

    it('goes by name in filters, updates and expressions', async () => {
      await tasks().updateOne({ level: { $in: [0, 1] } }, { $set: { level: Level.Low } });
      wire.expectSent(['updates', 0, 'q'], { level: { $in: ['Low', 'High'] } });
      wire.expectSent(['updates', 0, 'u'], { $set: { level: 'Low' } });
      await tasks().findOne({ $expr: { $eq: ['$level', Level.High] } });
      wire.expectSent(['filter'], { $expr: { $eq: ['$level', 'High'] } });
      await expectRejection(() => tasks().updateOne({}, { $inc: { level: 1 } }), EncodeError, {
        path: ['level'],
      });
    });

    it('saves a changed member, and leaves another name of an unchanged one', async () => {
      wire.replies.push(cursorReply([{ _id: 1, level: 'Top' }]));
      const task = await tasks().findOne();
      expect(tasks().changesOf(task)).to.equal(undefined);
      task.level = Level.Low;
      wire.replies.push({ ok: 1, n: 1, nModified: 1 });
      await tasks().save(task);
      wire.expectSent(['updates', 0, 'u'], { $set: { level: 'Low' } });
    });
  });
});
