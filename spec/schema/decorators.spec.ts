import { Double, ObjectId, serialize } from 'bson';
import { BsonField, BsonType, SchemaError, schemaOf, t } from 'bson-mapper';
import { expect } from 'chai';
import { make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { Author } from './circular/author';
import { Book } from './circular/book';

/** Does what a compiler emits for a legacy decorator, with the `design:type` that it records. */
function decorate(type, property: string, decorator, recorded?: unknown) {
  if (recorded !== undefined) Reflect.defineMetadata('design:type', recorded, type.prototype, property);
  decorator(type.prototype, property);
  return type;
}

onBothEngines('decorators', ({ read, write }) => {
  it('map fields, accessors, getters and private members, in source order', () => {
    class Members {
      @BsonField(t.int32) a = 1;
      @BsonField(t.int32) accessor b = 2;
      @BsonField(t.int32) #c = 3;
      @BsonField(t.int32) get sum() {
        return this.a + this.b + this.#c;
      }
      @BsonField(t.int32) z = 0;
    }
    expectStored(write(new Members()), { a: 1, b: 2, c: 3, sum: 6, z: 0 });
    const members = read(serialize({ a: 10, b: 20, c: 30, sum: 'stale' }), Members, {
      unknownFields: 'error',
    });
    expectStored(write(members), { a: 10, b: 20, c: 30, sum: 60, z: 0 });
  });

  it('map classes whose modules import each other', () => {
    const stored = { books: [{ editor: { books: [] } }] };
    const author = read(serialize(stored), Author);
    expect(author.books[0]).to.be.instanceOf(Book);
    expect(author.books[0].editor).to.be.instanceOf(Author);
    expectStored(write(author), stored);
  });

  it('map a class without fields', () => {
    @BsonType()
    class Empty {
      ignored = 1;
    }
    expectStored(write(new Empty()), {});
  });

  it('infer a type from design:type in the legacy style', () => {
    const Inner = decorate(class {}, 'n', BsonField(t.double), Number);
    const values = {
      s: 'a',
      n: 1,
      b: true,
      big: 1n,
      d: new Date(1),
      id: new ObjectId(),
      inner: make(Inner, { n: 1 }),
    };
    class Legacy {}
    for (const [property, value] of Object.entries(values))
      decorate(Legacy, property, BsonField({ name: property.toUpperCase() }), value.constructor);
    BsonType({ collection: 'legacy' })(Legacy);
    const bytes = write(make(Legacy, values));
    expectStored(bytes, {
      S: 'a',
      N: 1,
      B: true,
      BIG: 1n,
      D: values.d,
      ID: values.id,
      INNER: { n: new Double(1) },
    });
    expect({ ...read(bytes, Legacy) }).to.deep.equal(values);
  });
});

describe('a wrong use of a decorator', () => {
  it('shows the line to write where no type can be inferred', () => {
    class Standard {
      @BsonField() tags?: string;
    }
    const legacy = [undefined, Object, Array].map((recorded) =>
      decorate(class {}, 'tags', BsonField(), recorded),
    );
    for (const type of [Standard, ...legacy])
      expectError(() => schemaOf(type), SchemaError, { message: /@BsonField\(.+\) tags/ });
  });

  it('is refused on a static or a symbol', () => {
    const key = Symbol('key');
    expectError(
      () =>
        class {
          @BsonField(t.int32) static n = 1;
        },
      SchemaError,
      { message: 'static' },
    );
    expectError(
      () =>
        class {
          @BsonField(t.int32) [key] = 1;
        },
      SchemaError,
      { message: 'symbol' },
    );
    expectError(() => BsonField(t.int32)(class {}, 'n'), SchemaError, { message: 'static' });
  });

  it('points to defineType and create on a parameter', () => {
    class Parcel {}
    const expected = { message: /^Parcel: @BsonField cannot stand on a parameter.*defineType.*create/ };
    // These are the calls that legacy decorators make for a constructor's parameter and for a method's.
    const decorate: any = BsonField(t.int32);
    expectError(() => decorate(Parcel, undefined, 0), SchemaError, expected);
    expectError(() => decorate(Parcel.prototype, 'weigh', 1), SchemaError, expected);
  });

  it('is refused without its parentheses', () => {
    const expected = { message: 'parentheses' };
    expectError(
      () =>
        class {
          @BsonField n = 1;
        },
      SchemaError,
      expected,
    );
    expectError(() => decorate(class {}, 'n', BsonField), SchemaError, expected);
    expectError(() => BsonType(class {} as never), SchemaError, expected);
  });

  it('is refused twice on one property', () => {
    class Twice {
      @BsonField(t.int32) @BsonField(t.double) n = 1;
    }
    expectError(() => schemaOf(Twice), SchemaError, { message: 'Twice.n is declared twice' });
  });
});
