import { inspect } from 'node:util';
import { serialize } from 'bson';
import { BsonField, DecodeError, RawDocument, TypeRegistry, t } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, fromHex, hex } from '../support/bytes';
import { expectError } from '../support/errors';

const viewOf = (document: object, options?) => new RawDocument(serialize(document), options);
const DUPLICATES = documentOf('10 6200 01000000', '10 3100 02000000', '10 6200 03000000');

describe('RawDocument', () => {
  const view = viewOf({ ab: 0, a: { list: [7, { c: 'x' }], none: null }, 'a.list': 1, é: 2, '': 3 });

  it('gets a value by its whole key', () => {
    expect(['ab', 'a.list', 'é', ''].map((key) => view.get(key)!.unmarshal())).to.deep.equal([0, 1, 2, 3]);
    expect(view.get('a')!.type).to.equal('object');
  });

  it('looks up a path of keys and indexes', () => {
    expect(view.lookup('a', 'list', 1, 'c')!.unmarshal()).to.equal('x');
    expect(hex(view.lookup('a', 'list', '0')!.bytes)).to.equal('07000000');
    expect(view.lookup('a', 'none')!.type).to.equal('null');
    expect(hex(view.lookup()!.bytes)).to.equal(hex(view.bytes));
  });

  it('gives undefined where there is no value', () => {
    const paths = [
      ['b'],
      ['abc'],
      ['ab', 'c'],
      ['a', 'list', 2],
      ['a', 'list', -1],
      ['a\0'],
      ['\ud800'],
      ['__proto__'],
    ];
    for (const path of paths) expect(view.lookup(...path), String(path)).to.equal(undefined);
  });

  it('counts the items of an array as unmarshal does, whatever their keys', () => {
    const odd = new RawDocument(
      documentOf(`04 7600 ${hex(documentOf('10 3100 07000000', '10 00 08000000'))}`),
    );
    expect(odd.unmarshal()).to.deep.equal({ v: [7, 8] });
    expect([0, 1, 2].map((index) => odd.lookup('v', index)?.unmarshal())).to.deep.equal([7, 8, undefined]);
  });

  it('iterates in stored order with duplicates, and gets the first of those', () => {
    const twice = new RawDocument(DUPLICATES);
    expect([...twice].map(([key, value]) => [key, value.unmarshal()])).to.deep.equal([
      ['b', 1],
      ['1', 2],
      ['b', 3],
    ]);
    expect(twice.get('b')!.unmarshal()).to.equal(1);
  });

  it('decodes nothing that a lookup passes', () => {
    const stored = Buffer.from(serialize({ body: 'x'.repeat(2 ** 21), old: { n: 1 }, head: { rev: 4 } }));
    // Neither would survive decoding: text that is not UTF-8, and an element of no type.
    stored.fill(0xff, 100, 2 ** 20);
    stored[stored.indexOf('\x10n\0')] = 0x42;
    expect(new RawDocument(stored).lookup('head', 'rev')!.unmarshal()).to.equal(4);
    expectError(() => new RawDocument(stored).unmarshal(), DecodeError, { path: ['body'] });
  });

  it('runs a decoder only for the value that is asked for', () => {
    const seen: unknown[] = [];
    const typeRegistry = new TypeRegistry([{ bsonType: 'int', decode: (value) => seen.push(value) }]);
    viewOf({ a: 1, b: { c: 2, d: 3 } }, { typeRegistry })
      .lookup('b', 'd')!
      .unmarshal();
    expect(seen).to.deep.equal([3]);
  });

  it('shares the memory that it was given, and clones into its own', () => {
    const larger = Buffer.concat([fromHex('ffff'), serialize({ n: 1 }), fromHex('ffff')]);
    const shared = new RawDocument(larger.subarray(2, -2));
    const [value, clone] = [shared.get('n')!, shared.clone()];
    larger[9] = 2;
    expect([value.unmarshal(), shared.unmarshal().n, clone.unmarshal().n]).to.deep.equal([2, 2, 1]);
    expect(clone.bytes.buffer.byteLength).to.equal(clone.bytes.length);
  });

  it('is equal by its bytes', () => {
    const ab = viewOf({ a: 1, b: 2 });
    const others = [viewOf({ a: 1, b: 2 }), viewOf({ b: 2, a: 1 }), viewOf({ a: 1, b: 2n }), ab.bytes as any];
    expect(others.map((other) => ab.equals(other))).to.deep.equal([true, false, false, false]);
  });

  it('unmarshals under its own options, unless it is given others', () => {
    class Person {
      @BsonField(t.string) firstName = '';
    }
    const person = viewOf({ first_name: 'a', firstname: 'b' }, { naming: 'snake_case' });
    expect(person.unmarshal(Person).firstName).to.equal('a');
    expect(person.clone().unmarshal(Person).firstName).to.equal('a');
    expect(person.unmarshal(Person, { naming: 'lowercase' }).firstName).to.equal('b');
    expect(person.unmarshal({ documentClass: Map })).to.be.instanceOf(Map);
  });

  it('refuses bytes that are not framed as one document', () => {
    for (const digits of ['', '05000000', '06000000 00', '05000000 01', '05000000 00 00', 'ffffffff 00'])
      expectError(() => new RawDocument(fromHex(digits)), DecodeError, { code: 'MALFORMED' });
    expectError(() => new RawDocument('0500000000' as any), TypeError, { message: 'Uint8Array' });
  });

  it('reports a malformed element when it gets there', () => {
    const broken = new RawDocument(documentOf('0a 6100', '02 6200 ff000000 7800', '0a 6300'));
    expect(broken.get('a')!.type).to.equal('null');
    for (const run of [() => broken.get('c'), () => [...broken]])
      expectError(run, DecodeError, { code: 'MALFORMED', path: ['b'] });
  });

  it('prints its content', () => {
    expect(inspect(viewOf({ n: 1 }))).to.match(/^RawDocument \{"n": ?1\}$/);
  });
});
