import { Double } from 'bson';
import { DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf } from '../support/box';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

onBothEngines('containers', (engine) => {
  it('keep undefined, null and empty apart', () => {
    const box = boxOf(engine, [t.string]);
    for (const v of [undefined, null, []]) {
      expectStored(box.write(v), { v });
      expect(box.roundTrip(v)).to.deep.equal(v);
    }
  });

  it('number long arrays as bson does', () => {
    const v = [...Array(11_111).keys()];
    expectStored(boxOf(engine, t.array(t.int32)).write(v), { v });
    expect(boxOf(engine, t.array(t.int32)).read(v)).to.deep.equal(v);
  });

  it('read an array whatever its keys are', () => {
    const items = documentOf('10 787800 01000000', '10 00 02000000');
    expect(boxOf(engine, [t.int32]).readBytes(documentOf('04 7600', hex(items)))).to.deep.equal([1, 2]);
  });

  it('nest, and name the path through every level', () => {
    const box = boxOf(engine, t.map([[t.record(t.double)]]));
    const value = (n) => new Map([['k', [[], [{}, { n }]]]]);
    expectStored(box.write(value(1)), { v: value(new Double(1)) });
    expect(box.roundTrip(value(1))).to.deep.equal(value(1));
    const path = ['v', 'k', 1, 1, 'n'];
    expectError(() => box.write(value('x')), EncodeError, { path, message: 'v.k[1][1].n' });
    expectError(() => box.read(value('x')), DecodeError, { path });
  });

  const KINDS = [
    ['t.array', t.array, (item) => [item], 0],
    ['t.set', t.set, (item) => new Set([item]), 0],
    ['t.tuple', t.tuple, (item) => [item], 0],
    ['t.map', t.map, (item) => new Map([['k', item]]), 'k'],
    ['t.record', t.record, (item) => ({ k: item }), 'k'],
  ] as const;
  for (const [title, container, holding, step] of KINDS) {
    const stored = step === 0 ? [null] : { k: null };

    it(`${title} holds null only by t.nullable`, () => {
      const expected = { code: 'TYPE_MISMATCH', path: ['v', step], message: 't.nullable' };
      expectError(() => boxOf(engine, container(t.string)).write(holding(null)), EncodeError, expected);
      expectError(() => boxOf(engine, container(t.string)).read(stored), DecodeError, expected);
      const box = boxOf(engine, container(t.nullable(t.string)));
      expectStored(box.write(holding(null)), { v: stored });
      expect(box.read(stored)).to.deep.equal(holding(null));
    });
  }

  it('take no other kind of container', () => {
    const pairs = [
      [t.array, new Set()],
      [t.set, []],
      [t.map, {}],
      [t.record, new Map()],
      [t.record, []],
    ] as const;
    for (const [container, value] of pairs)
      expectError(() => boxOf(engine, container(t.string)).write(value), EncodeError, {
        code: 'TYPE_MISMATCH',
      });
    expectError(() => boxOf(engine, [t.int32]).read({ 0: 1 }), DecodeError, { code: 'TYPE_MISMATCH' });
    expectError(() => boxOf(engine, t.map(t.int32)).read([1]), DecodeError, { code: 'TYPE_MISMATCH' });
  });

  it('refuse a hole or undefined in an array, and leave it out of a document', () => {
    for (const type of [t.nullable(t.int32), t.any]) {
      for (const items of [[undefined], Array(1)])
        expectError(() => boxOf(engine, [type]).write(items), EncodeError, { path: ['v', 0] });
      expectStored(boxOf(engine, t.record(type)).write({ a: undefined }), { v: {} });
      expectStored(boxOf(engine, t.map(type)).write(new Map([['a', undefined]])), { v: {} });
    }
  });

  it('refuse a stored duplicate in a t.set', () => {
    expectError(() => boxOf(engine, t.set(t.int32)).read([1, 2, 1]), DecodeError, {
      code: 'INVALID_VALUE',
      path: ['v'],
    });
  });

  it('give each place of a t.tuple its type, and insist on its length', () => {
    const box = boxOf(engine, t.tuple(t.string, t.double));
    expectStored(box.write(['a', 1]), { v: ['a', new Double(1)] });
    expect(box.read(['a', 1])).to.deep.equal(['a', 1]);
    for (const items of [[], ['a'], ['a', 1, 2]]) {
      expectError(() => box.write(items), EncodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
      expectError(() => box.read(items), DecodeError, { code: 'TYPE_MISMATCH', path: ['v'] });
    }
  });

  it('keep the order of a t.map, and take only strings as its keys', () => {
    const box = boxOf(engine, t.map(t.int32));
    const v = new Map([
      ['b', 1],
      ['10', 2],
      ['2', 3],
    ]);
    expectStored(box.write(v), { v });
    expect([...box.read(v)]).to.deep.equal([...v]);
    expectError(() => box.write(new Map([[1, 1]])), EncodeError, { code: 'INVALID_KEY', path: ['v'] });
  });

  it('refuse a key that is stored twice', () => {
    const bytes = documentOf('03 7600', hex(documentOf('0a 6100', '0a 6100')));
    for (const type of [t.map(t.any), t.record(t.any), t.any])
      expectError(() => boxOf(engine, type).readBytes(bytes), DecodeError, {
        code: 'DUPLICATE_KEY',
        path: ['v', 'a'],
      });
  });

  it('can be the type of a whole document', () => {
    expect(engine.read(documentOf('10 6100 01000000'), t.map(t.int64))).to.deep.equal(new Map([['a', 1n]]));
  });
});
