import { runInNewContext } from 'node:vm';
import {
  BSONRegExp,
  BSONSymbol,
  Binary,
  Code,
  Decimal128,
  Double,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  serialize,
} from 'bson';
import { BSONUndefined, DBPointer, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const ID = 'aabbccddeeff001122334455';

onBothEngines('untyped values', (engine) => {
  const { read, write } = engine;
  const everything = {
    text: 'é',
    int: 1,
    double: 1.5,
    long: 2n,
    flag: false,
    nothing: null,
    date: new Date(5),
    regexp: /a/i,
    id: new ObjectId(ID),
    decimal: new Decimal128('1.10'),
    binary: new Binary(Buffer.of(1), 5),
    code: new Code('f', { a: 1 }),
    time: new Timestamp({ t: 1, i: 2 }),
    bounds: [new MinKey(), new MaxKey()],
    nested: { a: [{}] },
  };

  it('refuses a symbol or a code whose text is no string', () => {
    const odd = [5, null, undefined, () => 1] as never[];
    const codeOf = (code, scope?) => Object.assign(new Code('', scope), { code });
    for (const v of odd.flatMap((text) => [new BSONSymbol(text), codeOf(text), codeOf(text, { a: 1 })]))
      expectError(() => write({ a: 'b', v, z: 1 }), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
  });

  it('writes the text of a symbol that holds a String object', () => {
    expectStored(write({ v: new BSONSymbol(Object('ab')) }), { v: new BSONSymbol('ab') });
  });

  it('are written as bson writes them, and read back', () => {
    expectStored(write(everything), everything);
    expect(read(serialize(everything))).to.deep.equal(everything);
    expectStored(boxOf(engine, t.any).write(everything), { v: everything });
    expect(boxOf(engine, t.any).read(everything)).to.deep.equal(everything);
  });

  it('take their ordinary forms, or with exactTypes those that write the same bytes', () => {
    const bytes = documentOf(
      '01 6100 000000000000f03f',
      '0e 6200 02000000 7300',
      '06 6300',
      '0b 6400 7800 00',
      `0c 6500 02000000 6e00 ${ID}`,
    );
    const e = new DBPointer('n', new ObjectId(ID));
    expect(read(bytes)).to.deep.equal({ a: 1, b: 's', c: null, d: /x/, e });
    const exact = read(bytes, undefined, { exactTypes: true });
    expect(exact).to.deep.equal({
      a: new Double(1),
      b: new BSONSymbol('s'),
      c: new BSONUndefined(),
      d: new BSONRegExp('x'),
      e,
    });
    expect(hex(write(exact))).to.equal(hex(bytes));
  });

  it('stay a BSONRegExp where JavaScript would mean something else', () => {
    const stored = {
      flag: new BSONRegExp('a b', 'x'),
      anchor: new BSONRegExp('a\\z'),
      atomic: new BSONRegExp('(?>a)'),
    };
    expect(read(serialize(stored))).to.deep.equal(stored);
  });

  it('read a document that looks like a DBRef as a document', () => {
    const stored = { v: { $ref: 'a.b', $id: 1 } };
    expect(read(serialize(stored))).to.deep.equal(stored);
  });

  it('use documentClass at every depth, but not for a t.record', () => {
    class Ordered extends Map {}
    const options = { documentClass: Ordered };
    const document = read(serialize({ a: [{ b: 1 }] }), undefined, options);
    expect(document).to.be.instanceOf(Ordered);
    expect(document.get('a')[0]).to.be.instanceOf(Ordered);
    expect(boxOf(engine, t.record(t.any), {}, options).read({ a: {} }).a).to.be.instanceOf(Ordered);
  });

  it('may be Maps, bytes, objects without a prototype and mapped instances', () => {
    const point = make(classWith({ x: t.double }), { x: 1 });
    const bare = Object.assign(Object.create(null), { a: 1 });
    expectStored(write(new Map(Object.entries({ point, bare, bytes: Uint8Array.of(1), gone: undefined }))), {
      point: { x: new Double(1) },
      bare: { a: 1 },
      bytes: new Binary(Uint8Array.of(1)),
    });
  });

  it('may come from another realm', () => {
    const source = '({ a: [1], d: new Date(1), r: /x/, m: new Map([["k", {}]]), b: Uint8Array.of(1) })';
    expectStored(write(runInNewContext(source)), {
      a: [1],
      d: new Date(1),
      r: /x/,
      m: { k: {} },
      b: Uint8Array.of(1),
    });
  });

  it('are never flattened by guess', () => {
    class Stranger {
      a = 1;
    }
    for (const v of [
      new Stranger(),
      new Set([1]),
      new Error('e'),
      Promise.resolve(),
      new Float32Array(1),
      () => 1,
      Symbol('s'),
    ])
      expectError(() => write({ list: [{ v }] }), EncodeError, {
        code: 'UNSUPPORTED_TYPE',
        path: ['list', 0, 'v'],
      });
  });

  it('must be a document at the root', () => {
    for (const root of [[], null, undefined, 'text', 1, new Date(0), new ObjectId(ID)])
      expectError(() => write(root), EncodeError, { code: 'TYPE_MISMATCH', path: [] });
  });
});
