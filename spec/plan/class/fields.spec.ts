import { Double, serialize } from 'bson';
import { BsonField, DecodeError, EncodeError, SchemaError, defineType, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../../support/box';
import { documentOf, expectStored } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

class Server {
  @BsonField(t.string, { required: true }) host!: string;
  @BsonField(t.int32) retries = 3;
  @BsonField(t.double, { name: 'w' }) weight?: number;
}

onBothEngines('fields', (engine) => {
  const { read, write, roundTrip } = engine;

  it('are written in declared order, under their names, without undecorated properties', () => {
    const server = Object.assign(Object.create(Server.prototype), {
      cache: 1,
      weight: 2,
      retries: 1,
      host: 'a',
    });
    expectStored(write(server), { host: 'a', retries: 1, w: new Double(2) });
  });

  it('are read in any order, and set in declared order', () => {
    const Abc = classWith({ a: t.int32, b: t.int32, c: t.int32 });
    for (const order of ['abc', 'acb', 'bac', 'bca', 'cab', 'cba', 'ca', 'b', '']) {
      const entries = [...order].map((key) => [key, key.charCodeAt(0)]);
      expect(Object.entries(read(serialize(Object.fromEntries(entries)), Abc))).to.deep.equal(
        entries.toSorted(),
      );
    }
  });

  it('keep the initialiser when missing, but not when null', () => {
    expect(read(serialize({ host: 'a' }), Server).retries).to.equal(3);
    expect(read(serialize({ host: 'a', retries: null }), Server).retries).to.equal(null);
  });

  it('refuse a key that is stored twice', () => {
    const Pair = classWith({ a: t.int32, b: t.int32 });
    for (const first of ['10 6100 01000000', '0a 6100']) {
      for (const between of ['', '10 6200 01000000'])
        expectError(() => read(documentOf(first, between, '10 6100 02000000'), Pair), DecodeError, {
          code: 'DUPLICATE_KEY',
          path: ['a'],
        });
    }
  });

  it('may number in the hundreds', () => {
    const keys = Array.from({ length: 300 }, (_, index) => `f${index}`);
    const Wide = classWith(Object.fromEntries(keys.map((key) => [key, t.string])));
    const entries = keys.map((key) => [key, key]);
    expectStored(
      write(read(serialize(Object.fromEntries(entries.toReversed())), Wide)),
      Object.fromEntries(entries),
    );
  });

  describe('required', () => {
    it('refuses a missing or null value, both ways', () => {
      const expected = { code: 'REQUIRED', path: ['host'] };
      for (const host of [undefined, null]) {
        expectError(() => write(make(Server, { host })), EncodeError, expected);
        expectError(() => read(serialize({ host }), Server), DecodeError, expected);
      }
    });

    it('is not met by an initialiser, and is by an empty value', () => {
      const Tier = defineType(
        class {
          tier = 'basic';
        },
        { tier: { type: t.string, required: true } },
      );
      expectError(() => read(serialize({}), Tier), DecodeError, { code: 'REQUIRED' });
      expect(roundTrip(make(Tier, { tier: '' })).tier).to.equal('');
    });

    it('names the path in a nested document', () => {
      expectError(() => boxOf(engine, [Server]).read([{ host: 'a' }, { retries: 1 }]), DecodeError, {
        path: ['v', 1, 'host'],
      });
    });
  });

  describe('omitEmpty', () => {
    const written = (type, value) => boxOf(engine, type, { omitEmpty: true }).write(value);

    it('leaves out empty values', () => {
      const empties = [
        [t.string, ''],
        [t.string, null],
        [t.int32, 0],
        [t.int64, 0n],
        [t.boolean, false],
        [[t.string], []],
        [t.set(t.string), new Set()],
        [t.map(t.string), new Map()],
        [t.record(t.string), {}],
        [t.bytes, new Uint8Array()],
      ];
      for (const [type, value] of empties) expectStored(written(type, value), {});
    });

    it('writes all others, NaN and -0 among them', () => {
      for (const v of [NaN, -0, ' ', [0], { a: null }, new Date(0), true])
        expectStored(written(t.any, v), { v });
    });

    it('does not hide an empty value of the wrong type', () => {
      for (const [type, value] of [
        [t.string, 0],
        [t.date, ''],
        [t.int32, false],
        [t.map(t.string), []],
      ])
        expectError(() => written(type, value), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
    });

    it('asks isZero', () => {
      const Sum = defineType(
        class {
          n = 0;
          isZero() {
            return this.n === 0;
          }
        },
        { n: t.int32 },
      );
      expectStored(written(Sum, new Sum()), {});
      expectStored(written(Sum, make(Sum, { n: 1 })), { v: { n: 1 } });
    });
  });

  describe('naming', () => {
    const properties = ['_id', 'userID', 'parseHTMLText', 'line2Total'];
    const fields = Object.fromEntries(properties.map((property) => [property, t.int32]));
    const ones = (keys: string[]) => Object.fromEntries(keys.map((key) => [key, 1]));
    const NAMINGS = [
      ['asIs', properties],
      ['lowercase', ['_id', 'userid', 'parsehtmltext', 'line2total']],
      ['snake_case', ['_id', 'user_id', 'parse_html_text', 'line2_total']],
      [(name: string) => name.toUpperCase(), ['_id', 'USERID', 'PARSEHTMLTEXT', 'LINE2TOTAL']],
    ] as const;

    it('comes from the class or from the options, and spares _id', () => {
      for (const [naming, keys] of NAMINGS) {
        expectStored(write(make(classWith(fields, { naming }), ones(properties))), ones([...keys]));
        expect({ ...read(serialize(ones([...keys])), classWith(fields), { naming }) }).to.deep.equal(
          ones(properties),
        );
      }
    });

    it('is taken from the nearest setting, and leaves data keys alone', () => {
      const Inner = classWith({ cC: t.record(t.int32) });
      const Outer = classWith({ aA: { type: t.int32, name: 'aA' }, bB: Inner }, { naming: 'snake_case' });
      const outer = make(Outer, { aA: 1, bB: { cC: { dD: 1 } } });
      expectStored(write(outer, { naming: 'lowercase' }), { aA: 1, b_b: { cc: { dD: 1 } } });
    });

    it('must give distinct strings', () => {
      const run = (naming) => () => write(make(classWith({ ab: t.int32, aB: t.int32 })), { naming });
      expectError(run('lowercase'), SchemaError, { message: /Sample\.aB.*"ab"/ });
      expectError(
        run(() => 1),
        SchemaError,
        { message: 'must return a string' },
      );
    });
  });

  describe('declared as a class', () => {
    const box = boxOf(engine, Server);

    it('take a plain object that has no undeclared keys', () => {
      expectStored(box.write({ weight: 1, host: 'a' }), { v: { host: 'a', w: new Double(1) } });
      expectError(() => box.write({ host: 'a', port: 1 }), EncodeError, {
        code: 'UNKNOWN_FIELD',
        path: ['v'],
        message: '"port"',
      });
    });

    it('refuse another class, and a subclass that could not be read back', () => {
      class Proxy extends Server {}
      expectError(() => box.write(make(Proxy, { host: 'a' })), EncodeError, {
        code: 'TYPE_MISMATCH',
        message: 'discriminatorKey',
      });
      expectError(() => box.write(make(classWith({ host: t.string }), { host: 'a' })), EncodeError, {
        code: 'TYPE_MISMATCH',
      });
    });

    it('may refer to their own class, and to one that refers back', () => {
      class Tree {
        @BsonField(() => [Tree]) kids: Tree[] = [];
        @BsonField(() => Nest) nest?: Nest;
      }
      class Nest {
        @BsonField(Tree) twig?: Tree;
      }
      const stored = { kids: [{ kids: [], nest: { twig: { kids: [] } } }] };
      const tree = read(serialize(stored), Tree);
      expect(tree.kids[0].nest).to.be.instanceOf(Nest);
      expect(tree.kids[0].nest.twig).to.be.instanceOf(Tree);
      expectStored(write(tree), stored);
    });

    it('do not mix up two classes of one name', () => {
      const [A, B] = [classWith({ n: t.int32 }), classWith({ n: t.double })];
      expectStored(write({ a: make(A, { n: 1 }), b: make(B, { n: 1 }) }), {
        a: { n: 1 },
        b: { n: new Double(1) },
      });
    });
  });
});
