import { Double, serialize } from 'bson';
import { ArrayBuilder, DocumentBuilder, EncodeError, RawDocument, makeDocument, t } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { Disc, JAVA_TOKEN, Money, OPTIONS, TOKEN, decimal } from '../support/shop';

describe('builders', () => {
  const expectBuilt = (builder: DocumentBuilder, document: object) =>
    expectStored(builder.build().bytes, document);
  const expectMisuse = (run: () => unknown, message: string) =>
    expectError(run, EncodeError, { code: 'INVALID_STATE', message });

  it('take pairs in one expression, with conditions, appenders and raw documents', () => {
    const stamp = (document: DocumentBuilder) => document.append('by', 'me');
    const isAdmin = [].length > 0;
    const built = makeDocument(
      ['a', 4, t.double],
      isAdmin && ['admin', true],
      ['b', makeDocument(['c', undefined])],
      stamp,
      new RawDocument(serialize({ z: 1 })),
    );
    expectStored(built.bytes, { a: new Double(4), b: {}, by: 'me', z: 1 });
  });

  it('take callbacks and any iterable, and number the keys of arrays', () => {
    const many = Array.from({ length: 1100 }, (_, index) => index);
    const builder = new DocumentBuilder()
      .document('a', (inner) =>
        inner.array('b', (items) => items.append(1).document((last) => last.append('c', null, t.string))),
      )
      .array('many', many.values())
      .apply((document) => ['x', 'y'].forEach((key) => document.append(key, key)));
    expectBuilt(builder, { a: { b: [1, { c: null }] }, many, x: 'x', y: 'y' });
  });

  it('open and close in a chain, or across statements', () => {
    const builder = new DocumentBuilder()
      .openArray('a')
      .openDocument()
      .append('b', 1)
      .close()
      .append(2)
      .close();
    builder.openDocument('c');
    builder.append('d', 3);
    builder.close();
    expectBuilt(builder, { a: [{ b: 1 }, 2], c: { d: 3 } });
  });

  it('splice in raw documents and arrays', () => {
    const items = new ArrayBuilder()
      .append(1)
      .array(new Set([2]))
      .build();
    const builder = new DocumentBuilder()
      .append('a', items)
      .array('b', (all) => all.append(0).concat(items))
      .array('e', items)
      .concat(serialize({ c: 1 }))
      .append('d', 2);
    expectBuilt(builder, { a: [1, [2]], b: [0, 1, [2]], e: [1, [2]], c: 1, d: 2 });
  });

  it('put values through the options and the registry', () => {
    const builder = new DocumentBuilder(OPTIONS).array('a', [new Money('1'), TOKEN, new Disc()]);
    expectBuilt(builder, { a: [decimal('1'), JAVA_TOKEN, { kind: 'disc', r: new Double(1) }] });
  });

  it('give the path of a wrong value, and go on as if the step had not been made', () => {
    const builder = new DocumentBuilder().append('a', 1);
    const wrong = () =>
      builder.document('b', (inner) => inner.array('c', (items) => items.append(1).append('x', t.int32)));
    expectError(wrong, EncodeError, { code: 'TYPE_MISMATCH', path: ['b', 'c', 1] });
    expectError(() => builder.append('\0', 1), EncodeError, { code: 'INVALID_KEY' });
    expectBuilt(builder.append('d', 2), { a: 1, d: 2 });
  });

  it('take back all of a concat or an appender that fails', () => {
    const builder = new DocumentBuilder();
    const items = builder.openArray('a').append(0);
    const wrong = Symbol('wrong');
    expectError(() => items.concat([1, wrong]), EncodeError, { path: ['a', 2] });
    expectError(() => items.apply(() => items.append(1).openDocument().append('b', wrong)), EncodeError);
    expectError(() => items.apply(() => items.close().append('b', 1).append('c', wrong)), EncodeError);
    expectMisuse(() => items.apply(async () => items.append(1)), 'promise');
    expectBuilt(items.append(2).close(), { a: [0, 2] });
  });

  it('take just what fits in maxSize, and still build when they are full', () => {
    const ones = (length: number) => ({ a: Array.from({ length }, () => 1) });
    for (let maxSize = 13; maxSize < 50; maxSize++) {
      const items = new DocumentBuilder({ maxSize }).openArray('a');
      expectError(() => ones(9).a.forEach((one) => items.append(one)), EncodeError, { code: 'MAX_SIZE' });
      // The document around the items takes 13 bytes, and each item 7.
      expectBuilt(items.close(), ones(Math.floor((maxSize - 13) / 7)));
    }
    const whole = { a: 1, b: 2 };
    const maxSize = serialize(whole).length;
    const builder = new DocumentBuilder({ maxSize }).append('a', 1);
    expectError(() => builder.concat(serialize({ bb: 2 })), EncodeError, { code: 'MAX_SIZE' });
    expectBuilt(builder.concat(serialize({ b: 2 })), whole);
  });

  it('allow a key twice', () => {
    expect(hex(makeDocument(['a', true], ['a', null]).bytes)).to.equal(
      hex(documentOf('08 6100 01', '0a 6100')),
    );
  });

  it('stop an endless iterable at maxSize', () => {
    const endless = { [Symbol.iterator]: () => ({ next: () => ({ done: false, value: 1 }) }) };
    expectError(() => new DocumentBuilder({ maxSize: 1000 }).array('a', endless), EncodeError, {
      code: 'MAX_SIZE',
    });
  });

  it('refuse a step from within a value that they are writing, and stay usable', () => {
    const builder = new DocumentBuilder().append('a', 1);
    const steps = [() => builder.append('z', 1), () => builder.openArray('z'), () => builder.build()];
    for (const step of steps) {
      class Hooked {
        getBSON() {
          expectMisuse(step, 'in the middle of a value');
          return 1;
        }
      }
      builder.append(`b${steps.indexOf(step)}`, new Hooked());
    }
    expectStored(builder.build().bytes, { a: 1, b0: 1, b1: 1, b2: 1 });
  });

  it('refuse to be misused', () => {
    expectMisuse(() => new DocumentBuilder().close(), 'no openDocument()');
    expectMisuse(() => new DocumentBuilder().document('a', (inner) => inner.close()), 'no openDocument()');
    expectMisuse(() => new DocumentBuilder().openDocument('a').build(), 'still open at build()');
    expectMisuse(
      () => new DocumentBuilder().document('a', (inner) => inner.openArray('b')),
      'end of the callback',
    );
    expectMisuse(() => new DocumentBuilder().document('a', async () => {}), 'promise');
    const builder = new DocumentBuilder();
    const items = builder.openArray('a');
    expectMisuse(() => builder.append('b', 1), 'openArray() returned');
    items.close();
    expectMisuse(() => items.append(1), 'is closed');
    builder.build();
    expectMisuse(() => builder.append('b', 1), 'builds once');
    expectMisuse(() => builder.apply(() => {}), 'builds once');
    expectMisuse(() => builder.build(), 'builds once');
  });
});
