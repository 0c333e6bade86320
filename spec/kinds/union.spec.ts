import { Double, ObjectId, serialize } from 'bson';
import { DecodeError, EncodeError, SchemaError, defineType, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const Point = classWith({ x: t.double });
const Pet = classWith({}, { discriminatorKey: 'kind' });
const [Cat, Dog, Eel] = ['cat', 'dog', 'eel'].map((discriminator) =>
  defineType(class extends Pet {}, {}, { discriminator }),
);
const Tool = classWith({}, { discriminatorKey: '_t' });
const Saw = defineType(class extends Tool {}, {}, { discriminator: 'saw' });

onBothEngines('t.union', (engine) => {
  it('tells its members apart by stored type', () => {
    const box = boxOf(engine, [t.union(t.string, t.double, ObjectId, t.union(Date, [t.int64]), Point)]);
    const id = new ObjectId();
    const values = [id.toHexString(), 1, id, new Date(1), [1n], make(Point, { x: 1 })];
    expectStored(box.write(values), {
      v: [id.toHexString(), new Double(1), id, new Date(1), [1n], { x: new Double(1) }],
    });
    expect(box.roundTrip(values)).to.deep.equal(values);
    expect(box.roundTrip(values)[5]).to.be.instanceOf(Point);
  });

  it('gives a number to the first member that holds it', () => {
    const box = boxOf(engine, [t.union(t.int32, t.int64Number, t.double)]);
    expectStored(box.write([1, 2 ** 40, 0.5]), { v: [1, 2n ** 40n, 0.5] });
  });

  it('converts a number of another type only where that is exact', () => {
    const box = boxOf(engine, t.union(t.string, t.int32));
    expect(box.read(7n)).to.equal(7);
    expectError(() => box.read(7.5), DecodeError, { code: 'INEXACT' });
    expectError(() => box.write(7.5), EncodeError, { code: 'INEXACT' });
  });

  it('names all its members when none fits', () => {
    const box = boxOf(engine, t.union(t.string, t.date));
    const expected = { code: 'TYPE_MISMATCH', path: ['v'], message: 'a string or a Date' };
    expectError(() => box.write(true), EncodeError, expected);
    expectError(() => box.read(true), DecodeError, expected);
  });

  it('holds null where a member does', () => {
    expect(boxOf(engine, [t.union(t.nullable(t.string), t.int32)]).roundTrip([null, 1])).to.deep.equal([
      null,
      1,
    ]);
  });

  it('tells classes apart by discriminator, across hierarchies too', () => {
    const box = boxOf(engine, t.union(Cat, Dog, Tool));
    for (const type of [Cat, Dog, Saw]) expect(box.roundTrip(new type())).to.be.instanceOf(type);
    expectError(() => box.write(new Eel()), EncodeError, { code: 'TYPE_MISMATCH' });
    expectError(() => box.read({ kind: 'eel' }), DecodeError, {
      code: 'UNKNOWN_DISCRIMINATOR',
      path: ['v', 'kind'],
    });
  });

  it('refuses to write an untagged root where only a tag could choose the member', () => {
    expectError(() => boxOf(engine, t.union(Pet, Tool)).write(new Tool()), EncodeError, {
      code: 'UNKNOWN_DISCRIMINATOR',
      path: ['v'],
    });
    expect(boxOf(engine, t.union(t.string, Tool)).roundTrip(new Tool())).to.be.instanceOf(Tool);
  });

  it('is a SchemaError when ambiguous, whatever the data holds', () => {
    const ambiguous = [
      t.union(t.number, t.double),
      t.union(t.string, t.objectIdString),
      t.union(t.string, t.enum(['a'])),
      t.union([t.string], t.set(t.int32)),
      t.union(Point, t.record(t.string)),
      t.union(Point, Cat),
      t.union(Pet, Cat),
      t.union(t.any, t.string),
    ];
    for (const v of ambiguous)
      expectError(() => engine.read(serialize({}), classWith({ v })), SchemaError, {
        message: 'Sample.v: t.union cannot tell',
      });
    expectError(() => t.union(), SchemaError);
  });
});
