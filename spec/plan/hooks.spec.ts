import { serialize } from 'bson';
import {
  BsonField,
  BsonType,
  DecodeError,
  EncodeError,
  RawDocument,
  RawValue,
  SET_ZERO,
  TypeRegistry,
  UUID,
  defineType,
  marshal,
  t,
  unmarshal,
  uuidToBinary,
} from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

/** For each hook, how it gives a document, or takes one. */
const WRITE_HOOKS = {
  marshalBSONValue: (document) => RawValue.from(document),
  marshalBSON: (document) => marshal(document),
  toBSON: (document) => document,
  getBSON: (document) => document,
};
const READ_HOOKS = {
  unmarshalBSONValue: (raw) => raw.unmarshal(),
  unmarshalBSON: (bytes) => unmarshal(bytes),
  setBSON: (raw) => raw.unmarshal(),
};

function classWith(methods: Record<string, (this: any, argument: any) => unknown>) {
  class Hooked {
    by = 'schema';
  }
  Object.assign(Hooked.prototype, methods);
  return Hooked;
}

const same = (value) => value;
const inArray = (value) => [value];
const underK = (value) => ({ k: value });

/** The declared type, the value in code, the stored value, and the path within the field. */
const PLACES: Record<
  string,
  [(type) => unknown, (value) => unknown, (value) => unknown, (string | number)[]]
> = {
  'a field': [same, same, same, []],
  'an array': [inArray, inArray, inArray, [0]],
  'a set': [t.set, (value) => new Set([value]), inArray, [0]],
  'a tuple': [t.tuple, inArray, inArray, [0]],
  'a map': [t.map, (value) => new Map([['k', value]]), underK, ['k']],
  'a record': [t.record, underK, underK, ['k']],
  'a nullable': [t.nullable, same, same, []],
  'a union': [t.union, same, same, []],
  'nested containers': [
    (type) => t.record([type]),
    (value) => ({ k: [value] }),
    (value) => ({ k: [value] }),
    ['k', 0],
  ],
};

const FAILURE = new Error('no luck');
function fail(): never {
  throw FAILURE;
}

onBothEngines('hooks', ({ write, read }) => {
  for (const [hook, give] of Object.entries(WRITE_HOOKS)) {
    describe(hook, () => {
      const places = { ...PLACES, 't.any': [() => t.any, inArray, inArray, [0]] } as typeof PLACES;
      for (const [name, [declare, inCode, stored, path]] of Object.entries(places)) {
        it(`runs once in ${name}`, () => {
          let calls = 0;
          const Hooked = classWith({ [hook]: () => give({ n: ++calls }) });
          expectStored(write(holderOf(declare(Hooked)).hold(inCode(new Hooked()))), { v: stored({ n: 1 }) });
          expect(calls).to.equal(1);
        });

        it(`fails with its cause and path in ${name}`, () => {
          const Hooked = classWith({ [hook]: fail });
          const run = () => write(holderOf(declare(Hooked)).hold(inCode(new Hooked())));
          const error = expectError(run, EncodeError, {
            code: 'HOOK_FAILED',
            path: ['v', ...path],
            message: `Hooked.${hook}`,
          });
          expect(error.cause).to.equal(FAILURE);
        });
      }

      it('runs once at the root, call after call', () => {
        let calls = 0;
        const Hooked = classWith({ [hook]: () => give({ n: ++calls }) });
        for (let n = 1; n <= 300; n++) expectStored(write(new Hooked()), { n });
      });

      it('runs once though the buffer grows, or a later field fails', () => {
        let calls = 0;
        const Hooked = classWith({ [hook]: () => give({ n: ++calls }) });
        const { hold } = holderOf(t.tuple(Hooked, t.string));
        const long = 'x'.repeat(300_000);
        expectStored(write(hold([new Hooked(), long])), { v: [{ n: 1 }, long] });
        expectError(() => write(hold([new Hooked(), 7])), EncodeError, { path: ['v', 1] });
        expect(calls).to.equal(2);
      });

      it('is passed by for null', () => {
        expectStored(write(holderOf(classWith({ [hook]: fail })).hold(null)), { v: null });
      });

      it('must be synchronous, and must return something', () => {
        const refusal = (method, message: string) =>
          expectError(() => write({ v: new (classWith({ [hook]: method }))() }), EncodeError, {
            code: 'HOOK_FAILED',
            path: ['v'],
            message,
          });
        refusal(async () => give({}), 'synchronous');
        refusal(async () => fail(), 'synchronous');
        refusal(() => {}, 'undefined');
      });
    });
  }

  for (const [hook, take] of Object.entries(READ_HOOKS)) {
    describe(hook, () => {
      function counting() {
        const seen: unknown[] = [];
        const Hooked = classWith({
          [hook](argument) {
            seen.push((this.by = take(argument).by));
          },
        });
        return { Hooked, seen, expected: Object.assign(new Hooked(), { by: 'hook' }) };
      }

      for (const [name, [declare, inCode, stored, path]] of Object.entries(PLACES)) {
        const bytes = serialize({ _id: 7, v: stored({ by: 'hook' }) });

        it(`runs once in ${name}`, () => {
          const { Hooked, seen, expected } = counting();
          expect(read(bytes, holderOf(declare(Hooked)).Holder).v).to.deep.equal(inCode(expected));
          expect(seen).to.deep.equal(['hook']);
        });

        it(`fails with its cause and path in ${name}`, () => {
          const run = () => read(bytes, holderOf(declare(classWith({ [hook]: fail }))).Holder);
          const error = expectError(run, DecodeError, {
            code: 'HOOK_FAILED',
            path: ['v', ...path],
            documentId: 7,
            message: `Hooked.${hook}`,
          });
          expect(error.cause).to.equal(FAILURE);
        });
      }

      it('runs once at the root', () => {
        const { Hooked, seen, expected } = counting();
        expect(read(serialize({ by: 'hook' }), Hooked))
          .to.be.instanceOf(Hooked)
          .and.deep.equal(expected);
        expect(seen).to.deep.equal(['hook']);
      });

      it('runs once though the keys are out of order, or a later field fails', () => {
        const { Hooked, seen } = counting();
        class Three {
          @BsonField(t.int32) a = 0;
          @BsonField(Hooked, { aliases: ['old'] }) b = new Hooked();
          @BsonField(t.int32) c = 0;
        }
        read(serialize({ old: { by: 'alias' }, b: { by: 'first' }, x: 1, c: 1, a: 1 }), Three);
        expectError(() => read(serialize({ a: 1, b: { by: 'second' }, c: 'x' }), Three), DecodeError, {
          path: ['c'],
        });
        expect(seen).to.deep.equal(['first', 'second']);
      });

      it('is passed by for null and for a missing key', () => {
        const Hooked = classWith({ [hook]: fail });
        expect(read(serialize({ v: null }), holderOf(Hooked).Holder).v).to.equal(null);
        expect(read(serialize({ v: [null] }), holderOf([t.nullable(Hooked)]).Holder).v).to.deep.equal([null]);
        expect(read(serialize({}), holderOf(Hooked).Holder).v).to.equal(undefined);
      });

      it('must be synchronous', () => {
        for (const method of [async () => {}, async () => fail()]) {
          const run = () => read(serialize({ v: {} }), holderOf(classWith({ [hook]: method })).Holder);
          expectError(run, DecodeError, { code: 'HOOK_FAILED', path: ['v'], message: 'synchronous' });
        }
      });

      it('may keep what it is given', () => {
        const Hooked = classWith({
          [hook](argument) {
            this.by = argument;
          },
        });
        const stored = serialize({ v: [{ n: 1 }, { n: 2 }] });
        const { v } = read(stored, holderOf([Hooked]).Holder);
        stored.fill(0);
        expect(v.map(({ by }) => take(by))).to.deep.equal([{ n: 1 }, { n: 2 }]);
      });
    });
  }

  describe('in order', () => {
    const codecBy = (by: string, type) => ({
      type,
      bsonType: 'object' as const,
      encode: () => ({ by }),
      decode: () => Object.assign(new type(), { by }),
    });
    const mapped = (methods) => defineType(classWith(Object.fromEntries(methods)), { by: t.string });
    const writers = Object.entries(WRITE_HOOKS).map(([by, give]) => [by, () => give({ by })] as const);
    const readers = Object.keys(READ_HOOKS).map(
      (by) =>
        [
          by,
          function (this: any) {
            this.by = by;
          },
        ] as const,
    );

    it('write by the first that the class has, and then by the schema', () => {
      ['marshalBSONValue', 'marshalBSON', 'toBSON', 'getBSON', 'schema'].forEach((by, index) => {
        const Hooked = mapped(writers.slice(index));
        expectStored(write(holderOf(Hooked).hold(new Hooked())), { v: { by } });
        expectStored(write(new Hooked()), { by });
      });
    });

    it('read by the first that the class has, and then by the schema', () => {
      ['unmarshalBSONValue', 'unmarshalBSON', 'setBSON', 'stored'].forEach((by, index) => {
        expect(read(serialize({ by: 'stored' }), mapped(readers.slice(index))).by).to.equal(by);
      });
    });

    it("come after the field's codec and the registry's", () => {
      const Hooked = mapped([...writers, ...readers]);
      const options = { typeRegistry: new TypeRegistry([codecBy('registry', Hooked)]) };
      const holders = {
        registry: holderOf(Hooked),
        field: holderOf(Hooked, { codec: codecBy('field', Hooked) }),
      };
      for (const [by, { Holder, hold }] of Object.entries(holders)) {
        expectStored(write(hold(new Hooked()), options), { v: { by } });
        expect(read(serialize({ v: {} }), Holder, options).v.by).to.equal(by);
      }
    });

    it('come before the fallback encoder', () => {
      const typeRegistry = new TypeRegistry([], { fallbackEncoder: fail });
      expectStored(write({ v: new (classWith({ getBSON: () => 1 }))() }, { typeRegistry }), { v: 1 });
    });
  });

  describe('a Getter', () => {
    const giving = (result: unknown) => new (classWith({ getBSON: () => result }))();

    it('may give any value, null, or another Getter', () => {
      expectStored(write({ a: giving('x'), b: giving(null), c: giving(giving([giving(0)])) }), {
        a: 'x',
        b: null,
        c: [0],
      });
    });

    it("has its result written under the field's options", () => {
      const [id, options] = [new UUID(), { uuidRepresentation: 'javaLegacy', minSize: true } as const];
      const value = giving([id, 7n]);
      expectStored(write(holderOf(value.constructor, options).hold(value)), {
        v: [uuidToBinary(id, 'javaLegacy'), 7],
      });
    });

    it('must give a document at the root', () => {
      expectError(() => write(giving(1)), EncodeError, { code: 'TYPE_MISMATCH', path: [] });
    });

    it('cannot give null for a required field', () => {
      const value = giving(null);
      expectError(() => write(holderOf(value.constructor, { required: true }).hold(value)), EncodeError, {
        code: 'REQUIRED',
        path: ['v'],
      });
    });

    it('is an error when the chain never ends', () => {
      const Flat = classWith({ getBSON: () => new Flat() });
      const Deep = classWith({ getBSON: () => [new Deep()] });
      expectError(() => write({ v: new Flat() }), EncodeError, { code: 'CYCLE', path: ['v'] });
      expectError(() => write({ v: new Deep() }), EncodeError, { code: 'MAX_DEPTH' });
    });

    it('is not asked about omitEmpty', () => {
      const [empty, zero] = [giving(''), new (classWith({ getBSON: fail, isZero: () => true }))()];
      expectStored(write(holderOf(empty.constructor, { omitEmpty: true }).hold(empty)), { v: '' });
      expectStored(write(holderOf(zero.constructor, { omitEmpty: true }).hold(zero)), {});
    });

    it('without a Setter makes a field that cannot be read', () => {
      expectError(() => read(serialize({ v: 1 }), holderOf(giving(1).constructor).Holder), DecodeError, {
        path: ['v'],
        message: 'setBSON',
      });
    });
  });

  it('are written by the schema when a Getter or toBSON returns this', () => {
    for (const hook of ['getBSON', 'toBSON']) {
      const Hooked = classWith({
        [hook]() {
          this.by += '!';
          return this;
        },
      });
      expectStored(write(new (defineType(Hooked, { by: t.string }))()), { by: 'schema!' });
    }
  });

  it('include toBSON on a plain object, as in the driver', () => {
    expectStored(write({ v: { toBSON: () => 1 }, data: { toBSON: 2 } }), {
      v: 1,
      data: new Map([['toBSON', 2]]),
    });
  });

  it('must return the right form, and well-formed bytes', () => {
    const refusal = (methods, expected) =>
      expectError(() => write({ v: new (classWith(methods))() }), EncodeError, { path: ['v'], ...expected });
    refusal({ marshalBSONValue: () => 1 }, { code: 'HOOK_FAILED', message: 'RawValue' });
    refusal({ marshalBSON: () => ({}) }, { code: 'HOOK_FAILED', message: 'Uint8Array' });
    refusal({ marshalBSON: () => documentOf('08 6200 02') }, { code: 'MALFORMED' });
    refusal({ marshalBSON: () => Buffer.concat([documentOf(), documentOf()]) }, { code: 'MALFORMED' });
  });

  it('give unmarshalBSON nothing but documents', () => {
    const { Holder } = holderOf(classWith({ unmarshalBSON: fail }));
    expectError(() => read(serialize({ v: [] }), Holder), DecodeError, {
      code: 'TYPE_MISMATCH',
      path: ['v'],
    });
  });

  it('take part in a union by the types that they read', () => {
    const Hooked = classWith({ marshalBSON: () => marshal({ n: 1 }), unmarshalBSON() {} });
    const { Holder, hold } = holderOf([t.union(t.string, Hooked)]);
    expectStored(write(hold(['a', new Hooked()])), { v: ['a', { n: 1 }] });
    expect(read(serialize({ v: ['a', {}] }), Holder).v[1]).to.be.instanceOf(Hooked);
  });

  describe('a Setter', () => {
    const Zeroing = classWith({ setBSON: (raw) => (raw.unmarshal() === 0 ? SET_ZERO : undefined) });

    it('makes the value null with SET_ZERO, and reading goes on', () => {
      expect(read(serialize({ v: 0 }), holderOf(Zeroing).Holder).v).to.equal(null);
      expect(read(serialize({ v: [0, 1] }), holderOf([t.nullable(Zeroing)]).Holder).v).to.deep.equal([
        null,
        new Zeroing(),
      ]);
      expect(read(serialize({}), classWith({ setBSON: () => SET_ZERO }))).to.equal(null);
    });

    it('cannot zero a required field', () => {
      expectError(
        () => read(serialize({ v: 0 }), holderOf(Zeroing, { required: true }).Holder),
        DecodeError,
        { code: 'REQUIRED', path: ['v'] },
      );
    });

    it("is given a value that knows the field's options", () => {
      const id = new UUID();
      const Hooked = classWith({
        setBSON(raw) {
          this.by = raw.unmarshal(t.uuidString);
        },
      });
      const { Holder } = holderOf(Hooked, { uuidRepresentation: 'javaLegacy' });
      expect(read(serialize({ v: uuidToBinary(id, 'javaLegacy') }), Holder).v.by).to.equal(id.toString());
    });

    class Tree {
      @BsonField(t.string) name = '';
      @BsonField(() => [Tree]) kids: Tree[] = [];
      calls = 0;

      setBSON(raw: RawValue) {
        this.calls++;
        if (raw.type === 'string') this.name = raw.unmarshal(t.string);
        else raw.unmarshalInto(this);
      }
    }

    it('fills this by the schema without calling itself, while its children call theirs', () => {
      const tree = read(serialize({ name: 'a', kids: ['b', { name: 'c' }] }), Tree);
      expect([tree, ...tree.kids].map(({ name, calls }) => `${name}${calls}`)).to.deep.equal([
        'a1',
        'b1',
        'c1',
      ]);
    });

    it('keeps unknown fields when it fills this', () => {
      const stored = serialize({ name: 'a', old: 2n, kids: [] });
      expect(hex(write(read(stored, Tree)))).to.equal(hex(stored));
    });

    it('has the error of a call that it makes as the cause', () => {
      const { cause } = expectError(
        () => read(serialize({ v: { name: 1 } }), holderOf(Tree).Holder),
        DecodeError,
        { code: 'HOOK_FAILED', path: ['v'] },
      );
      expect(cause)
        .to.be.instanceOf(DecodeError)
        .and.deep.include({ code: 'TYPE_MISMATCH', path: ['name'] });
    });

    it('is that of the subclass which the tag names', () => {
      @BsonType({ discriminatorKey: 'kind' })
      class Shape {}
      @BsonType({ discriminator: 'disc' })
      class Disc extends Shape {
        @BsonField(t.int32) r = 0;

        getBSON() {
          return this;
        }

        setBSON(raw: RawValue) {
          raw.unmarshalInto(this);
          this.r ||= 1;
        }
      }
      const holder = read(serialize({ v: [{ kind: 'disc' }] }), holderOf([Shape]).Holder);
      expect(holder.v[0]).to.be.instanceOf(Disc);
      expectStored(write(holder), { v: [{ kind: 'disc', r: 1 }] });
    });
  });

  describe('that call the library', () => {
    class Box {
      inner?: Box;

      marshalBSON() {
        return write({ before: 'b', inner: this.inner, after: 'a' });
      }

      unmarshalBSON(bytes: Uint8Array) {
        const inner = new RawDocument(bytes).get('inner');
        this.inner = inner && read(inner.bytes, Box);
      }
    }

    it('leave the outer call undisturbed, at any depth', () => {
      let [box, stored] = [new Box(), { before: 'b', after: 'a' } as object];
      for (let depth = 0; depth < 20; depth++)
        [box, stored] = [
          Object.assign(new Box(), { inner: box }),
          { before: 'b', inner: stored, after: 'a' },
        ];
      const { Holder, hold } = holderOf(t.tuple(t.string, Box, t.string));
      expectStored(write(hold(['first', box, 'last'])), { v: ['first', stored, 'last'] });
      expect(read(serialize({ v: ['first', stored, 'last'] }), Holder).v).to.deep.equal([
        'first',
        box,
        'last',
      ]);
    });

    it('may catch the error of an inner call and go on', () => {
      const Hooked = classWith({
        getBSON: () => expectError(() => write({ a: [Symbol()] }), EncodeError).code,
      });
      expectStored(write({ a: 1, v: new Hooked(), z: 2 }), { a: 1, v: 'UNSUPPORTED_TYPE', z: 2 });
    });

    it('end in an error when they call themselves for ever, and leave the library sound', () => {
      const Endless = classWith({
        marshalBSON() {
          return write(this);
        },
        unmarshalBSON: (bytes) => read(bytes, Endless),
      });
      expectError(() => write(new Endless()), EncodeError, { message: 'Hooked.marshalBSON' });
      expectError(() => read(serialize({}), Endless), DecodeError, { message: 'Hooked.unmarshalBSON' });
      expectStored(write(read(serialize({ n: 1 }))), { n: 1 });
    });
  });

  it('are no more allowed to be asynchronous than codecs are', () => {
    const type = classWith({});
    const codec = { type, bsonType: 'int' as const, encode: async () => 1, decode: async () => new type() };
    const refusal = { code: 'HOOK_FAILED', path: ['v'], message: 'synchronous' };
    const { Holder, hold } = holderOf(type);
    const typeRegistry = new TypeRegistry([codec]);
    expectError(() => write(hold(new type()), { typeRegistry }), EncodeError, refusal);
    expectError(() => read(serialize({ v: 1 }), Holder, { typeRegistry }), DecodeError, refusal);
    const fallback = new TypeRegistry([], { fallbackEncoder: async () => 1 });
    expectError(() => write({ v: new type() }, { typeRegistry: fallback }), EncodeError, refusal);
  });
});
