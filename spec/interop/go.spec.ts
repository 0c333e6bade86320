import { BSONSymbol, Binary, Code, Double, Long, Timestamp, serialize } from 'bson';
import {
  BSONUndefined,
  CodecOptions,
  Decimal128,
  DecodeError,
  EncodeError,
  ObjectId,
  RawDocument,
  SchemaError,
  TypeRegistry,
  marshal,
  mgoOptions,
  mgoRespectNilOptions,
  unmarshal,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { fromHex, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { ANY_SCALAR, PYTHON_RANGE, amount, build, documentsOf, hexDigits, int64, text } from './descriptions';
import * as models from './go-models';
import { askGo, buildGoPeer, seeded } from './peers';

type Model = new () => any;

const REGISTRIES = {
  default: new CodecOptions({ naming: 'lowercase' }),
  mgo: mgoOptions,
  mgoRespectNil: mgoRespectNilOptions,
};
const typeRegistry = new TypeRegistry([models.centsCodec]);

/** A value as Go's encoding/json has it, with keys in lower case. */
function asJson(value: any): unknown {
  if (typeof value === 'bigint' || value instanceof ObjectId || value instanceof Decimal128)
    return value.toString();
  if (value instanceof Date) return value.toISOString().replace(/\.?0*Z$/, 'Z');
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  if (Array.isArray(value)) return value.map(asJson);
  if (typeof value !== 'object' || value === null) return value;
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(entries.map(([key, item]) => [key.toLowerCase(), asJson(item)]));
}

const make = (type: Model, fields: object) => Object.assign(new type(), fields);
const instances = (type: Model, fields: Record<string, fc.Arbitrary<unknown>>) =>
  fc.record(fields).map((values) => make(type, values));

const int32 = fc.integer();
// JSON would lose the sign of a zero.
const double = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const orNil = (arbitrary: fc.Arbitrary<unknown>) => fc.option(arbitrary, { freq: 3 });
const orZero = <T>(zero: T, arbitrary: fc.Arbitrary<T>) => fc.oneof(fc.constant(zero), arbitrary);
const slice = (item: fc.Arbitrary<unknown>) => orNil(fc.array(item, { maxLength: 2 }));
const bytes = orNil(fc.uint8Array({ maxLength: 2 }));
// Go writes a map in no fixed order, so these have at most one entry.
const entries = (item: fc.Arbitrary<unknown>) =>
  fc.array(fc.tuple(fc.constantFrom('a', 'é.b', '7'), item), { maxLength: 1 });
const map = (item: fc.Arbitrary<unknown>) => orNil(entries(item).map((pairs) => new Map(pairs)));
const record = (item: fc.Arbitrary<unknown>) => orNil(entries(item).map(Object.fromEntries));
const address = instances(models.Address, { city: orZero('', text), floor: orZero(0, int32) });

describe('the Go driver', () => {
  before(buildGoPeer);

  for (const [registry, preset] of Object.entries(REGISTRIES)) {
    const options = preset.withOptions({ typeRegistry });
    const engines = [options, options.withOptions({ compile: false })];
    const theyWrite = (type: Model, values: unknown[]) =>
      askGo(values.map((value) => ({ registry, type: type.name, write: asJson(value) })));
    const theyRead = (type: Model, stored: Uint8Array[]) =>
      askGo(stored.map((input) => ({ registry, type: type.name, read: hex(input) })));

    /** Both read the same values, and write them back as the same bytes. */
    function readAlike(type: Model, stored: Uint8Array[]) {
      theyRead(type, stored).forEach((answer, index) => {
        expect(answer.error).to.equal(undefined);
        for (const engine of engines) {
          const instance = unmarshal(stored[index], type, engine);
          expect(asJson(instance)).to.deep.equal(asJson(answer.value));
          expect(hex(marshal(instance, engine))).to.equal(answer.bytes);
        }
      });
    }

    /** Both write the same bytes, and each reads the other's. */
    function exchange(values: object[]) {
      const type = values[0].constructor as Model;
      const stored = theyWrite(type, values).map((answer, index) => {
        for (const engine of engines)
          expect(hex(marshal(values[index], engine)), JSON.stringify(asJson(values[index]))).to.equal(
            answer.bytes ?? answer.error,
          );
        return fromHex(answer.bytes!);
      });
      readAlike(type, stored);
    }

    /** Both refuse to read, and name the same place. */
    function refuseAlike(type: Model, document: object, path: (string | number)[]) {
      const stored = serialize(document);
      expect(theyRead(type, [stored])[0].error).to.include(`key ${path.join('.')}:`);
      for (const engine of engines) expectError(() => unmarshal(stored, type, engine), DecodeError, { path });
    }

    describe(`with the ${registry} registry`, () => {
      it('exchanges scalars, nil and empty containers, and a type with a codec', () => {
        exchange(
          seeded(
            instances(models.Account, {
              id: hexDigits(12).map((digits) => new ObjectId(digits)),
              displayName: text,
              active: fc.boolean(),
              visits: int64,
              ratio: double,
              price: amount.map((digits) => Decimal128.fromString(digits)),
              created: fc.integer(PYTHON_RANGE).map((milliseconds) => new Date(milliseconds)),
              avatar: bytes,
              tags: slice(text),
              grid: slice(slice(int32)),
              scores: map(int32),
              home: orNil(address),
              balance: instances(models.Cents, { count: int32 }),
            }),
            200,
          ),
        );
      });

      it('leaves out the same fields under omitempty', () => {
        const anything = fc.constantFrom(null, '', 'a', false, true);
        exchange(
          seeded(
            instances(models.Sparse, {
              text: orZero('', text),
              flag: fc.boolean(),
              count: orZero(0, int32),
              big: orZero(0n, int64),
              ratio: orZero(0, double),
              blob: bytes,
              tags: slice(text),
              scores: record(int32),
              home: address,
              span: instances(models.Span, { from: fc.nat(1), to: fc.nat(1) }),
              extra: anything,
              boxed: instances(models.Boxed, { content: anything }),
            }),
            200,
          ),
        );
      });

      it('narrows the same integers under minsize', () => {
        const edges = fc.constantFrom(2n ** 31n - 1n, 2n ** 31n, -(2n ** 31n), -(2n ** 31n) - 1n);
        const long = fc.oneof(edges, int32.map(BigInt), int64);
        exchange(
          seeded(
            instances(models.Numbers, { small: long, nested: instances(models.Counter, { hits: long }) }),
          ),
        );
      });

      it('converts and truncates the same numbers', () => {
        const fraction = fc.double({ min: -1e6, max: 1e6, noNaN: true }).map((value) => new Double(value));
        const whole = int32.chain((value) =>
          fc.constantFrom(value, new Double(value), Long.fromNumber(value)),
        );
        const documents = fc.record({
          small: whole,
          nested: fc.record({ hits: fraction, rank: fraction }),
          cut: fraction,
          exact: whole,
          ratio: whole,
        });
        readAlike(
          models.Numbers,
          seeded(documents).map((document) => serialize(document)),
        );
      });

      it('refuses the same fractions, overflows and types', () => {
        refuseAlike(models.Numbers, { exact: 7.5 }, ['exact']);
        refuseAlike(models.Numbers, { cut: 3e9 + 0.5 }, ['cut']);
        refuseAlike(models.Numbers, { nested: { rank: '7' } }, ['nested', 'rank']);
        refuseAlike(models.Account, { tags: ['a', 7] }, ['tags', 1]);
      });

      it('splices inline structs and maps in the same places', () => {
        exchange(
          seeded(
            instances(models.Spliced, {
              rest: record(text),
              name: text,
              home: orNil(address),
              last: fc.boolean(),
            }),
          ),
        );
      });

      it("refuses an inline map that holds a field's key", () => {
        const spliced = make(models.Spliced, { rest: { name: 'twice' } });
        expect(theyWrite(models.Spliced, [spliced])[0].error).to.include('name');
        expectError(() => marshal(spliced, options), EncodeError, { code: 'DUPLICATE_KEY', path: ['name'] });
      });

      it('runs value and document marshalers alike', () => {
        const version = instances(models.Version, { major: fc.nat(), minor: fc.nat() });
        const point = instances(models.Point, { x: int32, y: int32 });
        exchange(
          seeded(
            instances(models.Release, {
              version: orNil(version),
              older: slice(version),
              origin: orNil(point),
              places: record(point),
            }),
          ),
        );
        exchange(seeded(point));
      });

      it('prefers the same hook where a type has several', () => {
        exchange([new models.Ranks()]);
      });

      it('passes raw values through unchanged', () => {
        const stored = seeded(fc.tuple(ANY_SCALAR, documentsOf(ANY_SCALAR))).map(([value, document]) =>
          marshal({ value: build(value), document: build(document) }),
        );
        theyRead(models.Verbatim, stored).forEach((answer, index) => {
          expect(answer.bytes).to.equal(hex(stored[index]));
          expect(hex(marshal(unmarshal(fromHex(answer.bytes!), models.Verbatim, options), options))).to.equal(
            answer.bytes,
          );
        });
      });

      if (registry === 'default') {
        it('refuses an ObjectId in a string', () => {
          refuseAlike(models.Address, { city: new ObjectId() }, ['city']);
        });

        it('lets the shallower of two inline keys win, which we refuse', () => {
          const clash = make(models.Clash, { city: 'outer' });
          expect(theyWrite(models.Clash, [clash])[0].bytes).to.equal(
            hex(serialize({ city: 'outer', floor: 0 })),
          );
          expectError(() => marshal(clash, options), SchemaError, { message: '"city"' });
        });

        it('exchanges vectors', () => {
          const float = fc.integer({ min: -999, max: 999 }).map((eighths) => eighths / 8);
          const vectors = seeded(
            fc.record({
              floats: fc.array(float),
              bytes: fc.array(fc.integer({ min: -128, max: 127 })),
              bits: fc.uint8Array().map((items) => Uint8Array.of(...items, 0x80)),
              padding: fc.nat(7),
            }),
          );
          const ours = vectors.map(({ floats, bytes, bits, padding }) =>
            make(models.Vectors, {
              floats: Float32Array.from(floats),
              bytes: Int8Array.from(bytes),
              bits: Object.assign(bits.slice(), padding > 0 && { padding }),
            }),
          );
          const stored = ours.map((instance) => marshal(instance));
          expect(stored.map(hex)).to.deep.equal(
            theyWrite(models.Vectors, vectors).map((answer) => answer.bytes),
          );
          expect(theyRead(models.Vectors, stored).map(({ value }) => asJson(value))).to.deep.equal(
            vectors.map(asJson),
          );
          expect(stored.map((input) => unmarshal(input, models.Vectors))).to.deep.equal(ours);
        });
        return;
      }

      it('reads an ObjectId into a string', () => {
        readAlike(
          models.Address,
          seeded(hexDigits(12)).map((digits) => serialize({ city: new ObjectId(digits) })),
        );
      });

      it('reads and refuses the same types in a string, in bytes and in an ObjectId', () => {
        const digits = '0123456789abcdefABCDEF01';
        const texts = ['', 'a\0é', 'twelve chars', 'é'.repeat(6), 'é'.repeat(12), digits, 'z'.repeat(24)];
        const others = [new Binary(), new ObjectId(digits), 7, 0.5, true, new Date(0), [1], {}];
        const values = [
          ...[...texts, ...seeded(text, 10)].flatMap((each) => [
            each,
            new BSONSymbol(each),
            new Code(each),
            ...[0, 1, 2, 128].map((subtype) => new Binary(Buffer.from(each || '.'), subtype)),
          ]),
          ...others,
        ];
        for (const key of ['text', 'blob', 'id']) {
          const stored = values.map((value) => serialize({ [key]: value }));
          const answers = theyRead(models.Loose, stored);
          const [read, refused] = [true, false].map((isRead) =>
            stored.filter((_, index) => (answers[index].error === undefined) === isRead),
          );
          expect(Math.min(read.length, refused.length)).to.be.above(3);
          readAlike(models.Loose, read);
          for (const input of refused)
            for (const engine of engines)
              expectError(() => unmarshal(input, models.Loose, engine), DecodeError, { path: [key] });
        }
      });

      it('reads a string that is not UTF-8 into bytes and into an ObjectId', () => {
        const escaping = { unicodeDecodeErrorHandler: 'surrogateescape' } as const;
        const broken = '\udcff'.repeat(12);
        readAlike(models.Loose, [marshal({ blob: broken, id: broken }, escaping)]);
      });

      it('reads binary that is not UTF-8 into a string, which takes us surrogateescape', () => {
        const stored = serialize({ text: new Binary(Uint8Array.of(0x61, 0xff)) });
        expectError(() => unmarshal(stored, models.Loose, options), DecodeError, { path: ['text'] });
        const escaping = options.withOptions({ unicodeDecodeErrorHandler: 'surrogateescape' });
        expect(hex(marshal(unmarshal(stored, models.Loose, escaping), escaping))).to.equal(
          theyRead(models.Loose, [stored])[0].bytes,
        );
      });

      it('takes up to four bytes of subtype 2 to have no inner length, which we do not', () => {
        const bare = fromHex('1200000005626c6f62000200000002616200');
        const empty = serialize({ blob: new Binary(new Uint8Array(), 2) });
        expect(theyRead(models.Loose, [bare, empty]).map(({ value }) => value.Blob)).to.deep.equal(
          [Buffer.from('ab'), Buffer.alloc(4)].map(asJson),
        );
        expectError(() => unmarshal(bare, models.Loose, options), DecodeError, { message: 'subtype 2' });
        expect(asJson(unmarshal(empty, models.Loose, options))).to.deep.equal({ blob: '' });
      });

      it('reads undefined as no value, and more types into a time, which we refuse', () => {
        const times = [7n, '2020-01-02T03:04:05Z', new Timestamp({ t: 1, i: 2 })];
        for (const document of [{ text: new BSONUndefined() }, ...times.map((when) => ({ when }))]) {
          const stored = marshal(document);
          expect(theyRead(models.Loose, [stored])[0].error).to.equal(undefined);
          expectError(() => unmarshal(stored, models.Loose, options), DecodeError, { code: 'TYPE_MISMATCH' });
        }
      });

      it('keeps an untyped symbol, undefined and int64, which takes us exactTypes', () => {
        const stored = marshal({ any: [new BSONSymbol('a'), new BSONUndefined(), 2n ** 31n] });
        const exact = options.withOptions({ exactTypes: true });
        expect(hex(marshal(unmarshal(stored, models.Loose, exact), exact))).to.equal(
          theyRead(models.Loose, [stored])[0].bytes,
        );
      });

      it('refuses a key that is inline twice', () => {
        expect(theyWrite(models.Clash, [new models.Clash()])[0].error).to.include('duplicated key city');
        expectError(() => marshal(new models.Clash(), options), SchemaError, { message: '"city"' });
      });

      it('runs Getters and Setters alike: chained, on null, and in containers', () => {
        const celsius = instances(models.Celsius, { degrees: fc.constantFrom(-273, -5, 0, 21) });
        const core = instances(models.Kelvin, { degrees: fc.nat(2) });
        exchange(
          seeded(
            instances(models.Weather, {
              now: orNil(celsius),
              core,
              hours: slice(orNil(celsius)),
              cities: map(orNil(celsius)),
              low: celsius,
            }),
            200,
          ),
        );
      });

      it('runs them for a whole document', () => {
        exchange(seeded(instances(models.Envelope, { text })));
      });

      it('calls no Setter for a missing key, and goes on after a Setter asks for zero', () => {
        readAlike(models.Weather, [
          serialize({}),
          serialize({ now: 'unknown', hours: ['unknown', '3C'], low: '4C' }),
        ]);
      });

      it("stops at a Getter's or a Setter's error", () => {
        const weather = make(models.Weather, { now: make(models.Celsius, { degrees: -300 }) });
        const { cause } = expectError(() => marshal(weather, options), EncodeError, { path: ['now'] });
        expect(theyWrite(models.Weather, [weather])[0].error).to.equal(cause.message);
        refuseAlike(models.Weather, { hours: ['1C', 'warm'] }, ['hours', 1]);
      });
    });
  }

  it('finds the same bytes in a raw lookup', () => {
    const stored = serialize({ a: { b: [1, { c: 'x' }], 'b.1': true }, n: 7 });
    const paths = [['a'], ['a', 'b'], ['a', 'b', '1', 'c'], ['a', 'b.1'], ['a', 'b', '2'], ['n', 'x'], ['z']];
    const found = paths.map((path) => new RawDocument(stored).lookup(...path));
    const answers = askGo(paths.map((lookup) => ({ read: hex(stored), lookup })));
    expect(found.map((value) => value && hex(value.bytes))).to.deep.equal(
      answers.map((answer) => answer.bytes),
    );
  });
});
