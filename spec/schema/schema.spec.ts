import { SchemaError, defineType, schemaOf, t } from 'bson-mapper';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { expectError } from '../support/errors';

describe('defineType and schemaOf', () => {
  it('give the class, and its one frozen schema', () => {
    class User {}
    const fields = { id: { type: t.objectId, name: '_id', aliases: ['id'] }, tags: () => [String] };
    expect(defineType(User, fields, { collection: 'users' })).to.equal(User);
    const schema = schemaOf(User);
    expect(schemaOf(User)).to.equal(schema).and.include({ class: User, collection: 'users' });
    const [id, tags] = schema.fields;
    expect(id).to.include({ property: 'id', name: '_id' });
    expect(tags).to.deep.equal({ property: 'tags', type: { kind: 'array', of: { kind: 'string' } } });
    for (const part of [schema, schema.fields, id, id.aliases, id.type, tags.type])
      expect(Object.isFrozen(part)).to.equal(true);
  });

  it('need a mapped class', () => {
    expectError(() => schemaOf(class Bare {}), SchemaError, { message: 'Bare is not mapped' });
    expectError(() => schemaOf(undefined as never), SchemaError);
    expectError(() => defineType((() => {}) as never, {}), SchemaError);
    expectError(() => defineType(class {}, [] as never), SchemaError);
  });

  it('refuse to change a class that is in use', () => {
    const type = classWith({});
    schemaOf(type);
    expectError(() => defineType(type, { late: t.string }), SchemaError, { message: 'already in use' });
  });

  it('refuse to map a class whose base or subclass gave it a part in a schema', () => {
    class Base {}
    class Leaf extends defineType(class extends Base {}, {}) {}
    schemaOf(Leaf);
    for (const type of [Base, Leaf])
      expectError(() => defineType(type, { late: t.string }), SchemaError, { message: 'already in use' });
  });

  it('name the field and the mistake', () => {
    const endless = () => [endless];
    const mistakes = [
      [Array, '[t.string]'],
      [Map, 't.map'],
      [[], 'one type'],
      [[t.string, t.int32], 'one type'],
      [[undefined], 'circular import'],
      ['string', 'expected a type'],
      [endless, 'contains itself'],
      [
        () => {
          throw new ReferenceError('early');
        },
        'forward reference',
      ],
      [{ type: t.string, omitempty: true }, 'did you mean omitEmpty'],
      [{ type: t.string, aliases: 'a' }, 'aliases must be'],
      [{ type: t.string, codec: { encode: String } }, 'codec must be'],
      [{ type: t.string, required: true, omitEmpty: true }, 'cannot be omitEmpty'],
    ];
    for (const [v, message] of mistakes)
      expect(expectError(() => schemaOf(classWith({ v })), SchemaError, { message }).message).to.include(
        'Sample.v',
      );
  });

  it('refuse a wrong class option at once', () => {
    for (const options of [
      { collection: 1 },
      { strict: true },
      { unknownFields: 'drop' },
      { create: 1 },
      { discriminator: 1.5 },
    ])
      expectError(() => classWith({}, options), SchemaError, { message: Object.keys(options)[0] });
  });
});
