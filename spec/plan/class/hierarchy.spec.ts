import { Double, serialize } from 'bson';
import {
  BsonField,
  BsonType,
  DecodeError,
  EncodeError,
  SchemaError,
  defineType,
  schemaOf,
  t,
} from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../../support/box';
import { expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

@BsonType({ discriminatorKey: 'kind' })
class Shape {
  @BsonField(t.int32, { name: '_id' }) id?: number;
}
@BsonType({ discriminator: 'disc' })
class Disc extends Shape {
  @BsonField(t.int32) r = 1;
}
@BsonType({ discriminator: 'ring' })
class Ring extends Disc {
  @BsonField(t.int32) hole = 2;
}
class Polygon extends Shape {}
@BsonType({ discriminator: 4 })
class Square extends Polygon {}

onBothEngines('a hierarchy', (engine) => {
  const { read, write } = engine;
  const unknownTag = { code: 'UNKNOWN_DISCRIMINATOR' };

  it('writes the tag first, or after an _id', () => {
    expectStored(write(new Ring()), { kind: 'ring', r: 1, hole: 2 });
    expectStored(write(make(Square, { id: 7 })), { _id: 7, kind: 4 });
    expectStored(write({ untyped: [new Disc()] }), { untyped: [{ kind: 'disc', r: 1 }] });
  });

  it('reads the tag wherever it stands', () => {
    const ring = read(serialize({ hole: 5, nested: { kind: 'disc' }, kinds: 'disc', kind: 'ring' }), Shape);
    expect(ring).to.be.instanceOf(Ring).and.include({ hole: 5 });
    expect(ring).not.to.have.property('kind');
  });

  it('reads a numeric tag from any numeric type, but not from a string', () => {
    for (const kind of [4, 4n, new Double(4)])
      expect(read(serialize({ kind }), Shape)).to.be.instanceOf(Square);
    for (const kind of ['4', 4.5, null, [], {}])
      expectError(() => read(serialize({ kind }), Shape), DecodeError, unknownTag);
  });

  it('works in every container', () => {
    const map = boxOf(engine, t.map(t.nullable(Shape))).read({ a: { kind: 'disc', r: 1 }, b: null });
    expect(map.get('a')).to.be.instanceOf(Disc);
    expect(map.get('b')).to.equal(null);
    const box = boxOf(engine, t.tuple([Shape], t.set(Shape), t.record(Shape)));
    const [[first], [second], { third }] = box.roundTrip([
      [new Disc()],
      new Set([new Ring()]),
      { third: new Square() },
    ]);
    expect([first, second, third].map((shape) => shape.constructor)).to.deep.equal([Disc, Ring, Square]);
  });

  it('names the _id, the path and the tag that it does not know', () => {
    expectError(() => read(serialize({ _id: 7, kind: 'oval' }), Shape), DecodeError, {
      ...unknownTag,
      documentId: 7,
      path: ['kind'],
      message: '"oval"',
    });
  });

  it('refuses a class outside the declared one, both ways', () => {
    expectError(() => boxOf(engine, Disc).read({ kind: 4 }), DecodeError, unknownTag);
    expectError(() => boxOf(engine, Disc).write(new Square()), EncodeError, { code: 'TYPE_MISMATCH' });
    expectError(() => boxOf(engine, Disc).write({ r: 1 }), EncodeError, { code: 'TYPE_MISMATCH' });
  });

  it('reads an untagged document as the declared class, if that is the root or has a tag', () => {
    expectStored(write(new Shape()), {});
    for (const type of [Shape, Disc]) expect(read(serialize({}), type).constructor).to.equal(type);
    expectError(() => read(serialize({}), Polygon), DecodeError, { ...unknownTag, path: ['kind'] });
  });

  it('refuses to write a subclass without a tag of its own', () => {
    class Coin extends Disc {}
    for (const shape of [new Coin(), new Polygon()]) {
      expectError(() => write(shape), EncodeError, unknownTag);
      expectError(() => boxOf(engine, Shape).write(shape), EncodeError, { ...unknownTag, path: ['v'] });
    }
  });

  it('takes in a subclass that is defined after its first use', () => {
    const Root = classWith({}, { discriminatorKey: 'k' });
    const box = boxOf(engine, Root);
    expectError(() => box.read({ k: 'late' }), DecodeError, unknownTag);
    const Late = defineType(class extends Root {}, {}, { discriminator: 'late' });
    expect(box.read({ k: 'late' })).to.be.instanceOf(Late);
  });

  it('lets a property hold the tag, as long as it agrees with the class', () => {
    const Root = classWith({ n: t.int32, type: { type: t.string, name: 'k' } }, { discriminatorKey: 'k' });
    const Leaf = defineType(class extends Root {}, {}, { discriminator: 'leaf' });
    expectStored(write(make(Leaf, { n: 1 })), { n: 1, k: 'leaf' });
    for (const k of ['leaf', ['root', 'leaf']]) expect(read(serialize({ k }), Root).type).to.equal('leaf');
    expectError(() => write(make(Leaf, { type: 'other' })), EncodeError, { ...unknownTag, path: ['k'] });
  });

  it('stores and reads a root without a tag, even if the property that would hold one is required', () => {
    const Root = classWith({ k: { type: t.string, required: true } }, { discriminatorKey: 'k' });
    expectStored(write(new Root()), {});
    expect(read(serialize({}), Root)).to.be.instanceOf(Root);
  });

  it("reads C#'s array of tags by its last, and writes all of it back", () => {
    const stored = { _id: 1, kind: ['shape', 'disc', 'ring'], r: 1, hole: 2 };
    for (const unknownFields of ['keep', 'ignore', 'error']) {
      const ring = read(serialize(stored), Shape, { unknownFields });
      expect(ring).to.be.instanceOf(Ring);
      expectStored(write(ring), stored);
    }
    expectError(() => read(serialize({ kind: ['disc', 'coin'] }), Shape), DecodeError, {
      ...unknownTag,
      path: ['kind', 1],
    });
  });

  it("does not let a subclass's naming respell inherited keys", () => {
    const Root = classWith({ rootN: t.int32 }, { discriminatorKey: 'k' });
    const Leaf = defineType(
      class extends Root {},
      { leafN: t.int32 },
      { discriminator: 1, naming: 'snake_case' },
    );
    expectStored(write(make(Leaf, { rootN: 1, leafN: 2 })), { k: 1, rootN: 1, leaf_n: 2 });
  });

  it('refuses a tag used twice, a tag without a key, and a second key', () => {
    expectError(() => defineType(class extends Shape {}, {}, { discriminator: 'disc' }), SchemaError, {
      message: 'both have',
    });
    expectError(() => classWith({}, { discriminator: 'a' }), SchemaError, { message: 'discriminatorKey' });
    expectError(
      () => schemaOf(defineType(class extends Shape {}, {}, { discriminatorKey: 'other' })),
      SchemaError,
      { message: 'cannot change' },
    );
  });

  it('refuses the field options that cannot apply to a tag', () => {
    for (const options of [
      { aliases: ['old'] },
      { codec: { bsonType: 'string', encode: String, decode: String } },
    ]) {
      const Root = classWith({ k: { type: t.string, ...options } }, { discriminatorKey: 'k' });
      expectError(() => write(new Root()), SchemaError, { message: /Sample\.k: .*aliases or a codec/ });
    }
  });
});
