import { deepStrictEqual } from 'node:assert';
import { Double, serialize } from 'bson';
import { DecodeError, EncodeError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../../support/box';
import { documentOf, expectStored, hex } from '../../support/bytes';
import { onBothEngines } from '../../support/engines';
import { expectError } from '../../support/errors';

const Known = classWith({ a: t.int32, b: t.int32 });

onBothEngines('unknown fields', (engine) => {
  const { read, write } = engine;

  it('are written back with their types, in their places', () => {
    const documents = [
      { a: 1, old: 2n },
      { _id: 1, a: 1 },
      { w: 0, a: 1, x: new Double(1), y: [{}], b: 2, z: null },
    ];
    for (const stored of documents)
      expectStored(write(Object.assign(read(serialize(stored), Known), { a: 9 })), { ...stored, a: 9 });
  });

  it('stay with the instance that was read, and do not pass to a copy', () => {
    const original = read(serialize({ a: 1, old: 2 }), Known);
    expectStored(write(Object.assign(new Known(), original)), { a: 1 });
    expectStored(write(original), { a: 1, old: 2 });
  });

  it('are written back byte for byte, even where no value could hold them', () => {
    const oddArray = `04 7800 ${hex(documentOf('0a 3700'))}`;
    const bytes = documentOf('10 6100 01000000', oddArray, '06 7900', '09 7a00 ffffffffffffff7f');
    expect(hex(write(read(bytes, Known)))).to.equal(hex(bytes));
  });

  it('outlive the field that they followed', () => {
    expectStored(write(Object.assign(read(serialize({ a: 1, x: 2, b: 3 }), Known), { a: undefined })), {
      x: 2,
      b: 3,
    });
  });

  it('are out of sight', () => {
    const known = read(serialize({ a: 1, old: 2 }), Known);
    expect(Object.keys(known)).to.deep.equal(['a']);
    expect(JSON.stringify(known)).to.equal('{"a":1}');
    deepStrictEqual(known, make(Known, { a: 1 }));
  });

  it('stay with their own instance, also behind a proxy', () => {
    const box = boxOf(engine, [Known]);
    const [first, second] = box.read([{ a: 1, x: 1 }, { a: 2 }]);
    expectStored(box.write([second, new Proxy(first, {})]), { v: [{ a: 2 }, { a: 1, x: 1 }] });
  });

  it('are dropped or refused as the class says, or else the options', () => {
    const bytes = serialize({ a: 1, old: 2 });
    expectStored(write(read(bytes, Known, { unknownFields: 'ignore' })), { a: 1 });
    expectError(() => read(bytes, Known, { unknownFields: 'error' }), DecodeError, {
      code: 'UNKNOWN_FIELD',
      path: ['old'],
    });
    const Lax = classWith({ a: t.int32 }, { unknownFields: 'ignore' });
    expectStored(write(read(bytes, Lax, { unknownFields: 'error' })), { a: 1 });
  });

  it('are checked, whether kept or ignored', () => {
    for (const unknownFields of ['keep', 'ignore'])
      expectError(() => read(documentOf('08 7800 02'), Known, { unknownFields }), DecodeError, {
        code: 'MALFORMED',
        path: ['x'],
      });
  });

  it('never repeat a key that other options give to a field', () => {
    const Camel = classWith({ aB: t.int32 });
    const camel = read(serialize({ aB: 1, a_b: 2 }), Camel);
    expectError(() => write(camel, { naming: 'snake_case' }), EncodeError, {
      code: 'DUPLICATE_KEY',
      path: ['a_b'],
    });
    expectStored(write(camel, { naming: 'lowercase' }), { ab: 1, a_b: 2 });
  });
});
