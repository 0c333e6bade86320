import { Code, serialize } from 'bson';
import { DecodeError, EncodeError, t, validate } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const Link = classWith({ a: () => Link, list: () => [Link], any: t.any });

/** `{ a: { a: ... } }`, as bytes. */
function nestedBytes(depth: number) {
  const bytes = Buffer.alloc(depth * 8 - 3);
  for (let level = 0; level < depth; level++) {
    bytes.writeInt32LE(bytes.length - level * 8, level * 7);
    if (level < depth - 1) bytes.write('\x03a', level * 7 + 4);
  }
  return bytes;
}

function nestedLinks(depth: number) {
  let link = new Link();
  for (let level = 1; level < depth; level++) link = make(Link, { a: link });
  return link;
}

onBothEngines('limits', ({ read, write, options }) => {
  const readers = [
    (bytes, limits) => read(bytes, Link, limits),
    (bytes, limits) => read(bytes, classWith({}), limits),
    (bytes, limits) => read(bytes, undefined, limits),
    (bytes, limits) => validate(bytes, options(limits)),
  ];

  it('allow maxDepth levels, and no more', () => {
    expect(write(nestedLinks(200))).to.deep.equal(nestedBytes(200));
    expectError(() => write(nestedLinks(201)), EncodeError, { code: 'MAX_DEPTH' });
    for (const run of readers) {
      run(nestedBytes(200), {});
      expectError(() => run(nestedBytes(201), {}), DecodeError, {
        code: 'MAX_DEPTH',
        path: Array(200).fill('a'),
      });
    }
  });

  it('count arrays and scopes as levels', () => {
    for (const document of [{ list: [{}] }, { any: [[]] }, { any: new Code('f', { a: {} }) }]) {
      expectStored(write(make(Link, document), { maxDepth: 3 }), document);
      expectError(() => write(make(Link, document), { maxDepth: 2 }), EncodeError, { code: 'MAX_DEPTH' });
      for (const run of readers)
        expectError(() => run(serialize(document), { maxDepth: 2 }), DecodeError, { code: 'MAX_DEPTH' });
    }
  });

  it('give no RangeError when maxDepth is more than the stack holds', () => {
    const limits = { maxDepth: 1e6 };
    expectError(() => write(nestedLinks(30_000), limits), EncodeError, { code: 'MAX_DEPTH' });
    for (const run of readers)
      expectError(() => run(nestedBytes(30_000), limits), DecodeError, { code: 'MAX_DEPTH' });
  });

  it('allow maxSize bytes, and no more', () => {
    const Mixed = classWith({ list: [t.int32], text: t.string });
    for (const document of [{ list: [1, 2] }, { text: 'é'.repeat(5) }, { text: 'x'.repeat(20_000) }]) {
      const bytes = serialize(document);
      const [enough, tooFew] = [{ maxSize: bytes.length }, { maxSize: bytes.length - 1 }];
      for (const value of [document, make(Mixed, document)]) {
        expectStored(write(value, enough), document);
        expectError(() => write(value, tooFew), EncodeError, { code: 'MAX_SIZE' });
      }
      expect({ ...read(bytes, Mixed, enough) }).to.deep.equal(document);
      for (const run of readers) expectError(() => run(bytes, tooFew), DecodeError, { code: 'MAX_SIZE' });
    }
  });

  it('refuse by default what no server would take', () => {
    expectError(() => write({ text: 'x'.repeat(17 * 2 ** 20) }), EncodeError, {
      code: 'MAX_SIZE',
      path: ['text'],
    });
  });

  it('report a cycle where it closes', () => {
    const link = new Link();
    link.list = [new Link(), link];
    expectError(() => write(link), EncodeError, { code: 'CYCLE', path: ['list', 1] });
    const map = new Map();
    map.set('self', map);
    expectError(() => write({ map }), EncodeError, { code: 'CYCLE', path: ['map', 'self'] });
    const heavy: any = { text: 'x'.repeat(1000) };
    heavy.self = heavy;
    expectError(() => write(heavy, { maxSize: 10_000 }), EncodeError, { code: 'CYCLE', path: ['self'] });
  });

  it('do not take a shared value for a cycle', () => {
    const shared = new Link();
    expectStored(write(make(Link, { a: shared, list: [shared, shared] })), { a: {}, list: [{}, {}] });
  });
});
