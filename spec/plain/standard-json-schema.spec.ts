import Ajv from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import {
  BsonField,
  BsonType,
  DatetimeMS,
  Int32,
  Long,
  MinKey,
  Timestamp,
  TypeRegistry,
  UUID,
  Decimal128,
  ObjectId,
  fromPlain,
  standardSchema,
  t,
  toPlain,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith, make } from '../support/box';
import { samples } from '../support/random-schemas';

const SETTINGS = {
  strict: true,
  allowUnionTypes: true,
  strictRequired: false,
  ownProperties: true,
  code: { optimize: false },
};
const AJV = {
  'draft-2020-12': new Ajv2020(SETTINGS),
  'draft-07': new Ajv(SETTINGS),
  // ajv knows `nullable`.
  'openapi-3.0': new Ajv(SETTINGS),
};
const TARGETS = Object.keys(AJV);
const SIDES = ['input', 'output'];

const schemaOf = (type, side, target = 'draft-2020-12', options?): any =>
  standardSchema(type, options)['~standard'].jsonSchema[side]({ target });
const checker = (type, side, target = 'draft-2020-12', options?) =>
  AJV[target].compile(schemaOf(type, side, target, options));

class Account {
  @BsonField(t.int64, { name: 'bal', required: true }) balance = 0n;
  @BsonField(t.string, { hidden: true }) password?: string;
  @BsonField(t.boolean, { nullable: false }) active?: boolean;
}

class Tree {
  @BsonField(t.int32) size = 0;
  @BsonField(() => [Tree]) children: Tree[] = [];
}

@BsonType({ discriminatorKey: 'kind' })
class Pet {}

@BsonType({ discriminator: 'cat' })
class Cat extends Pet {
  @BsonField(t.int32) lives = 9;
}

enum Level {
  Low,
  High,
}

const UUID_TEXT = '00112233-4455-6677-8899-aabbccddeeff';

describe('the JSON Schema of standardSchema', () => {
  it('accepts all that toPlain gives', () => {
    const property = fc.property(samples, fc.constantFrom(...TARGETS), ({ type, pairs }, target) => {
      for (const side of SIDES) {
        const check = checker(type, side, target);
        for (const { value } of pairs)
          expect(check(JSON.parse(JSON.stringify(toPlain(value)))), JSON.stringify(check.errors)).to.equal(
            true,
          );
      }
    });
    fc.assert(property, { seed: 17, numRuns: 80 });
  });

  /** A type, values of it, and JSON that is wrong for it. */
  const CASES: Record<string, [unknown, unknown[], unknown[]]> = {
    string: [t.string, [''], [1]],
    boolean: [t.boolean, [true], ['true']],
    int32: [t.int32, [-(2 ** 31)], [2 ** 31, 1.5, '1']],
    Int32: [Int32, [new Int32(1)], [1.5]],
    int64: [t.int64, [-(2n ** 63n)], ['1.5', 2 ** 53]],
    Long: [Long, [Long.MAX_VALUE], ['']],
    int64Number: [t.int64Number, [2 ** 53 - 1], [2 ** 53, '1']],
    double: [t.double, [1.5, NaN, -Infinity], ['1.5']],
    decimal: [
      t.decimal,
      ['-1.50', '1E+400', 'NaN', '-Infinity'].map((text) => new Decimal128(text)),
      ['1,5'],
    ],
    objectId: [t.objectId, [new ObjectId()], ['abc', { $oid: 'a'.repeat(24) }]],
    objectIdString: [t.objectIdString, ['a'.repeat(24)], ['a'.repeat(25)]],
    uuid: [t.uuid, [new UUID(UUID_TEXT)], ['0011']],
    uuidString: [t.uuidString, [UUID_TEXT], ['0011']],
    date: [t.date, [new Date(0), new Date(-8.64e15), new DatetimeMS(2n ** 62n)], ['today', 0]],
    plainDate: [
      t.plainDate,
      [fromPlain({ v: '2024-05-17' }, classWith({ v: t.plainDate })) as any].map(({ v }) => v),
      ['May'],
    ],
    zonedDateTime: [
      t.zonedDateTime,
      [fromPlain({ v: '2024-05-17T09:30+02:00[Europe/Oslo]' }, classWith({ v: t.zonedDateTime })) as any].map(
        ({ v }) => v,
      ),
      ['09:30'],
    ],
    bytes: [t.bytes, [Uint8Array.of(251, 255)], ['a b', [1]]],
    'a float32 vector': [t.vector('float32'), [Float32Array.of(0.5, NaN)], [['1'], 1]],
    'an int8 vector': [t.vector('int8'), [Int8Array.of(-128, 127)], [[128]]],
    'a packed vector': [t.vector('packedBit'), [Uint8Array.of(1)], [[1]]],
    'an enum': [t.enum(Level), [Level.High], ['High', 2]],
    'an enum by name': [t.enum(Level, { as: 'name' }), [Level.High], ['Middle', 2]],
    Timestamp: [Timestamp, [new Timestamp({ t: 1, i: 2 })], [1, {}]],
    MinKey: [MinKey, [new MinKey()], ['min']],
    'an array': [[t.string], [['a']], [[null], 'a']],
    'nullable items': [[t.nullable(t.enum(['a']))], [['a', null]], [['b']]],
    'a tuple': [t.tuple(t.string, t.int32), [['a', 1]], [['a'], ['a', 1, 1], ['a', true]]],
    'a map': [t.map(t.int32, { key: t.int64 }), [new Map([[-1n, 1]])], [{ 1: 'a' }, []]],
    'a union': [t.union(t.string, t.objectId), ['a', new ObjectId()], [1, {}]],
    'a class': [Account, [new Account()], [{}, { balance: null }, { balance: '1', active: null }]],
    'a recursive class': [
      Tree,
      [make(Tree, { children: [new Tree()] })],
      [{ children: [{ children: [{ size: '' }] }] }],
    ],
    'a hierarchy': [Pet, [new Pet(), new Cat()], [{ kind: 'dog' }, { kind: 'cat', lives: '' }]],
  };
  for (const [name, [type, values, wrong]] of Object.entries(CASES)) {
    it(`tells right from wrong for ${name}`, () => {
      const Box = classWith({ v: { type } });
      for (const target of TARGETS) {
        for (const side of SIDES) {
          const check = checker(Box, side, target);
          for (const v of [...values, null])
            expect(check(toPlain(make(Box, { v }))), `${target} ${side}`).to.equal(true);
          for (const v of wrong)
            expect(check({ v }), `${target} ${side} ${JSON.stringify(v)}`).to.equal(false);
        }
      }
    });
  }

  it("checks a map's keys and a tuple's order, where the target can", () => {
    for (const target of ['draft-2020-12', 'draft-07']) {
      expect(checker(t.map(t.int32, { key: t.int32 }), 'input', target)({ a: 1 })).to.equal(false);
      expect(checker(t.tuple(t.string, t.int32), 'input', target)([1, 'a'])).to.equal(false);
    }
  });

  it('has hidden fields and other spellings in the input alone', () => {
    const digits = { type: 'string', pattern: '^([+-]?[0-9]+)$' };
    const safe = { type: 'integer', minimum: -(2 ** 53 - 1), maximum: 2 ** 53 - 1 };
    const common = {
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      type: 'object',
      required: ['balance'],
    };
    const active = { type: 'boolean' };
    expect(schemaOf(Account, 'input')).to.deep.equal({
      ...common,
      properties: { balance: { anyOf: [digits, safe] }, password: { type: ['string', 'null'] }, active },
    });
    expect(schemaOf(Account, 'output')).to.deep.equal({
      ...common,
      properties: { balance: digits, active },
      additionalProperties: false,
    });
  });

  it('keeps the input to only, and refuses other keys where validate does', () => {
    const options = { only: ['active'], unknownFields: 'error' };
    const check = checker(Account, 'input', undefined, options);
    expect([check({ active: true }), check({ balance: '1' })]).to.deep.equal([true, false]);
    expect(schemaOf(Account, 'output', undefined, options).properties).to.have.keys('balance', 'active');
  });

  it('keeps only from reaching into a class that contains itself', () => {
    const { properties, $defs } = schemaOf(Tree, 'input', undefined, { only: ['children'] });
    expect(properties).to.have.keys('children');
    expect($defs.Tree.properties).to.have.keys('size', 'children');
  });

  it('defines a shared class once, and tells two of one name apart', () => {
    let type = classWith({ leaf: t.string });
    for (let level = 0; level < 30; level++) type = classWith({ left: type, right: type });
    expect(Object.keys(schemaOf(type, 'output').$defs)).to.have.length(30);
    expect(schemaOf(Tree, 'output', 'draft-07').properties.children.items).to.deep.equal({
      $ref: '#/definitions/Tree',
    });
  });

  it('shows a class with a codec as the type that it is stored as', () => {
    class Mail {
      constructor(readonly address: string) {}
    }
    const typeRegistry = new TypeRegistry([
      { type: Mail, bsonType: 'string', encode: ({ address }) => address, decode: (text) => new Mail(text) },
    ] as any);
    const check = checker(Mail, 'input', undefined, { typeRegistry });
    expect([check('a@b'), check({ address: 'a@b' })]).to.deep.equal([true, false]);
  });

  it('gives a schema that the caller may change', () => {
    schemaOf(t.double, 'input').anyOf[1].enum.length = 0;
    expect(schemaOf(t.double, 'input').anyOf[1].enum).to.deep.equal(['NaN', 'Infinity', '-Infinity']);
  });

  it('throws for another target', () => {
    expect(() => schemaOf(Account, 'input', 'draft-04')).to.throw(TypeError, 'draft-04');
  });
});
