import { serialize } from 'bson';
import { EncodeError, SchemaError, defineType, fromPlain, t, toJsonSchema, toPlain } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';

// Each call of a `load…` stands for one evaluation of a module.

const loadShape = (): any => defineType(class Shape {}, {}, { discriminatorKey: 'kind' });

const loadDisc = (base, name = 'r'): any =>
  defineType(class Disc extends base {}, { radius: { type: t.int32, name } }, { discriminator: 'disc' });

const loadRing = (base): any => defineType(class Ring extends base {}, {}, { discriminator: 'ring' });

const loadRound = (base): any => class Round extends base {};

onBothEngines('a subclass that is reloaded', (engine) => {
  const { read, write, options } = engine;

  for (const declared of ['base', 'earlier version']) {
    it(`takes over where its ${declared} is already in use`, () => {
      const Shape = loadShape();
      const Old = loadDisc(Shape);
      const type = declared === 'base' ? Shape : Old;
      const box = boxOf(engine, [type]);
      expect(box.roundTrip([make(Old, { radius: 1 })])[0]).to.be.instanceOf(Old);
      expect(fromPlain({ kind: 'disc' }, type, options())).to.be.instanceOf(Old);

      loadDisc(Shape, 'between');
      const New = loadDisc(Shape, 'size');
      const stored = { kind: 'disc', size: 2 };
      for (const disc of [
        box.read([stored])[0],
        read(serialize(stored), type),
        fromPlain({ kind: 'disc', radius: 2 }, type, options()),
      ]) {
        expect(disc).to.be.instanceOf(New).and.include({ radius: 2 });
        expectStored(box.write([disc]), { v: [stored] });
        expect(toPlain(disc, options())).to.deep.equal({ kind: 'disc', radius: 2 });
      }
      expect(JSON.stringify(toJsonSchema(type, options())))
        .to.include('"size"')
        .and.not.include('"r"');
    });
  }

  it('leaves instances of the earlier version writable, as they were mapped', () => {
    const Shape = loadShape();
    const disc = make(loadDisc(Shape), { radius: 1 });
    const New = loadDisc(Shape, 'size');
    expectStored(write(disc), { kind: 'disc', r: 1 });
    expectStored(boxOf(engine, New).write(disc), { v: { kind: 'disc', r: 1 } });
  });

  it('may come with new versions of its bases', () => {
    const Shape = loadShape();
    const Round = loadRound(Shape);
    loadRing(loadDisc(Round));
    const box = boxOf(engine, Round);
    box.read({ kind: 'ring' });
    const Ring = loadRing(loadDisc(loadRound(Shape)));
    expect(box.roundTrip(new Ring())).to.be.instanceOf(Ring);
  });

  it('keeps the subclasses that were not reloaded', () => {
    const Shape = loadShape();
    const Ring = loadRing(loadDisc(Shape));
    expect(read(serialize({ kind: 'ring' }), loadDisc(Shape))).to.be.instanceOf(Ring);
  });

  it('is still told from its siblings', () => {
    const Shape = loadShape();
    const [Disc, Ring] = [loadDisc(Shape), loadRing(Shape)];
    const [NewDisc, NewRing] = [loadDisc(Shape), loadRing(Shape)];
    expectError(() => boxOf(engine, Disc).write(new NewRing()), EncodeError, { code: 'TYPE_MISMATCH' });
    const either = boxOf(engine, t.union(Disc, Ring));
    expect(either.roundTrip(new NewDisc())).to.be.instanceOf(NewDisc);
    expect(either.roundTrip(new NewRing())).to.be.instanceOf(NewRing);
  });

  describe('under a collection that was made before', () => {
    const wire = useListener();

    for (const declared of ['base', 'earlier version']) {
      it(`is what is queried, read and inserted through its ${declared}`, async () => {
        const Shape = loadShape();
        const Old = loadDisc(Shape);
        const discs = mapCollection<any>(wire.native, declared === 'base' ? Shape : Old, options());
        const tag = declared === 'base' ? {} : { kind: 'disc' };
        await discs.findOne({ radius: 1 });
        wire.expectSent(['filter'], { r: 1, ...tag });

        const New = loadDisc(Shape, 'size');
        wire.replies.push(cursorReply([{ kind: 'disc', size: 1 }]));
        expect(await discs.findOne({ radius: 1 }))
          .to.be.instanceOf(New)
          .and.include({ radius: 1 });
        wire.expectSent(['filter'], { size: 1, ...tag });
        await discs.insertOne(make(New, { radius: 2 }));
        wire.expectSent(['documents', 0, 'size'], 2);
        await expectRejection(() => discs.insertOne(new (loadDisc(loadShape()))()), EncodeError, {
          message: 'loaded twice',
        });
      });
    }
  });
});

describe('a tag that is in use', () => {
  const tagged = (type) => () => defineType(type, {}, { discriminator: 'disc' });

  it('is refused to a class of another name or base, and stays with its own', () => {
    const Shape = loadShape();
    const Old = loadDisc(loadRound(Shape));
    expectError(tagged(class Plate extends loadRound(Shape) {}), SchemaError, {
      message: 'Plate and Disc both have the discriminator "disc"',
    });
    for (const base of [Shape, loadRing(Shape), Old])
      expectError(() => loadDisc(base), SchemaError, { message: 'but not the same base classes' });
    expect(fromPlain({ kind: 'disc' }, Shape)).to.be.instanceOf(Old);
  });

  it('is refused to a second class without a name', () => {
    const Shape = loadShape();
    tagged(class extends Shape {})();
    expectError(tagged(class extends Shape {}), SchemaError, { message: 'both have the discriminator' });
  });
});

onBothEngines('an instance of a class that was loaded twice', (engine) => {
  const twice = (name: string) => ({
    message: `two classes named ${name}, as when a module is loaded twice`,
  });
  const [First, Second] = [classWith({}), classWith({})];

  it('is refused with the cause', () => {
    for (const type of [First, t.union(t.string, First, t.int32)])
      expectError(() => boxOf(engine, type).write(new Second()), EncodeError, twice('Sample'));
    const inline = boxOf(engine, First, { inline: true });
    expectError(() => inline.write(new Second()), EncodeError, twice('Sample'));
    expectError(() => fromPlain(new Second(), First, engine.options()), Error, twice('Sample'));
    const Created = classWith({}, { create: () => new Second() });
    expectError(() => engine.read(serialize({}), Created), Error, twice('Sample'));
  });

  it('names the base, where that was loaded twice', () => {
    const disc = make(loadDisc(loadShape()));
    expectError(() => boxOf(engine, loadShape()).write(disc), EncodeError, twice('Shape'));
  });

  it('is not suspected of an instance of another class', () => {
    const { message } = expectError(() => boxOf(engine, First).write(make(class Sam {})), EncodeError);
    expect(message).to.include('found an instance of Sam').and.not.include('twice');
  });
});
