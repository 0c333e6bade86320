import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { serialize } from 'bson';
import {
  DecodeError,
  EncodeError,
  ParseError,
  RawDocument,
  fromEJSONStream,
  marshalStream,
  unmarshalAll,
  unmarshalStream,
} from 'bson-mapper';
import { expect } from 'chai';
import { fromHex, hex } from '../support/bytes';
import { expectError, expectRejection } from '../support/errors';
import { Line, make } from '../support/shop';

const DOCUMENTS = [{ sku: 'é🎉' }, {}, { sku: '}{"\n\\', nested: [{ a: 1 }] }];
const DUMP = Buffer.concat(DOCUMENTS.map((document) => serialize(document)));

async function collect(stream: AsyncIterable<unknown>, into: unknown[] = []) {
  for await (const value of stream) into.push(value);
  return into;
}

const cutAt = (whole: Uint8Array | string, at: number) => [whole.slice(0, at), whole.slice(at)] as never[];

/** One byte at a time, and always in the same buffer. */
function* trickle(bytes: Uint8Array) {
  const buffer = new Uint8Array(1);
  for (buffer[0] of bytes) yield buffer;
}

describe('streams of BSON', () => {
  it('read a dump at once, or from chunks cut anywhere', async () => {
    expect(unmarshalAll(DUMP)).to.deep.equal(DOCUMENTS);
    expect(await collect(unmarshalStream(trickle(DUMP)))).to.deep.equal(DOCUMENTS);
    for (let at = 0; at <= DUMP.length; at++)
      expect(await collect(unmarshalStream(cutAt(DUMP, at)))).to.deep.equal(DOCUMENTS);
  });

  it('read Node streams and web streams, also one that is not iterable', async () => {
    const web = () => Readable.toWeb(Readable.from([DUMP])) as ReadableStream;
    const bare = web();
    for (const source of [Readable.from([DUMP]), web(), { getReader: () => bare.getReader() }]) {
      expect((await collect(unmarshalStream(source, Line)))[0])
        .to.be.instanceOf(Line)
        .and.include(DOCUMENTS[0]);
    }
  });

  it('take a chunk only when it is needed, and close a source that is left early', async () => {
    const log: string[] = [];
    function* source() {
      try {
        for (;;) yield (log.push('chunk'), DUMP);
      } finally {
        log.push('closed');
      }
    }
    for await (const _ of unmarshalStream(source())) if (log.push('document') > 4) break;
    expect(log).to.deep.equal(['chunk', 'document', 'document', 'document', 'chunk', 'document', 'closed']);
  });

  it('deliver what precedes a bad record, and give its index and offset', async () => {
    const dump = Buffer.concat([serialize({ sku: 'a' }), serialize({ sku: 1 }), serialize({ sku: 'c' })]);
    const delivered: unknown[] = [];
    await expectRejection(() => collect(unmarshalStream([dump], Line), delivered), DecodeError, {
      index: 1,
      offset: 16 + 9,
      path: ['sku'],
    });
    expect(delivered).to.deep.equal([make(Line, { sku: 'a' })]);
    const indexes: unknown[] = [];
    expect(
      unmarshalAll(dump, Line, { onError: ({ index }) => indexes.push(index) }).map(({ sku }) => sku),
    ).to.deep.equal(['a', 'c']);
    expect(indexes).to.deep.equal([1]);
  });

  it('never end quietly on a file that is cut short, even with onError', async () => {
    const start = DUMP.length - serialize(DOCUMENTS[2]).length;
    for (let at = start + 1; at < DUMP.length; at++) {
      await expectRejection(
        () => collect(unmarshalStream([DUMP.subarray(0, at)], { onError() {} })),
        DecodeError,
        { index: 2, offset: start, message: 'cut short' },
      );
    }
  });

  it('name gzip, an archive and JSON for what they are', () => {
    expectError(() => unmarshalAll(gzipSync(DUMP)), DecodeError, { message: 'gzip' });
    expectError(() => unmarshalAll(fromHex('6de29981 05000000 00')), DecodeError, {
      message: 'mongodump archive',
    });
    for (const text of ['{"a":1}', '\ufeff{"a":1}', '[{}]'])
      expectError(() => unmarshalAll(Buffer.from(text)), DecodeError, { message: 'JSON' });
    expectError(() => unmarshalAll(Buffer.from('\ufeff{}', 'utf16le')), DecodeError, { message: 'JSON' });
  });

  it('name gzip when a zero stands where its false length ends, and read a document of that length', () => {
    // The first bytes of gzip, 1f 8b 08 00, are also this length.
    const length = 0x088b1f;
    const packed = gzipSync(Buffer.alloc(length * 2), { level: 0 });
    expect([packed.readInt32LE(), packed[length - 1]]).to.deep.equal([length, 0]);
    expectError(() => unmarshalAll(packed, { onError() {} }), DecodeError, { index: 0, message: 'gzip' });
    const document = { a: 'x'.repeat(length - serialize({ a: '' }).length) };
    expect(unmarshalAll(serialize(document))).to.deep.equal([document]);
  });

  it('do not take a length that begins like text for JSON', () => {
    for (const length of ['7b220000', '5b7b0000', 'fffe0000', 'feff0000', 'efbbbf00'])
      expectError(() => unmarshalAll(fromHex(`${length} 0a6100`)), DecodeError, { message: 'cut short' });
  });

  it('close a Node stream or a web stream that is left early, or that holds a bad record', async () => {
    for (const type of [undefined, Line]) {
      const chunks = [serialize({ sku: 1 }), DUMP, DUMP];
      const node = Readable.from(chunks);
      let cancelled = 0;
      const web = () =>
        new ReadableStream({ pull: (queue) => queue.enqueue(chunks[0]), cancel: () => void cancelled++ });
      const bare = web();
      for (const source of [node, web(), { getReader: () => bare.getReader() }]) {
        const stream = unmarshalStream(source, type as never);
        if (type) await expectRejection(() => stream.next(), DecodeError);
        else await stream.next().then(() => stream.return());
      }
      expect([node.destroyed, cancelled, bare.locked]).to.deep.equal([true, 2, false]);
    }
  });

  it("pass a source's own error on, past onError", async () => {
    function* failing() {
      yield DUMP;
      throw new RangeError('disk');
    }
    const delivered: unknown[] = [];
    await expectRejection(() => collect(unmarshalStream(failing(), { onError() {} }), delivered), RangeError);
    expect(delivered).to.deep.equal(DOCUMENTS);
  });

  it('give raw documents that outlive a reused chunk', async () => {
    const buffer = Buffer.alloc(12);
    function* refilled() {
      for (const a of [1, 2]) yield (buffer.set(serialize({ a })), buffer);
    }
    const found = (await collect(
      unmarshalStream(refilled(), { documentClass: RawDocument }),
    )) as RawDocument[];
    expect(found.map(({ bytes }) => hex(bytes))).to.deep.equal([1, 2].map((a) => hex(serialize({ a }))));
  });

  it('write a chunk a document, and name the one that cannot be written', async () => {
    expect(
      hex(Buffer.concat(await Readable.from(marshalStream(Readable.from(DOCUMENTS))).toArray())),
    ).to.equal(hex(DUMP));
    await expectRejection(() => collect(marshalStream([{}, { a: Symbol('a') }])), EncodeError, {
      index: 1,
      path: ['a'],
    });
  });
});

describe('streams of Extended JSON', () => {
  const lines = DOCUMENTS.map((document) => JSON.stringify(document));
  const LAYOUTS = {
    'a document a line': `${lines.join('\n')}\n`,
    'CRLF, blank lines and no last newline': `\r\n${lines.join('\r\n\r\n')}`,
    'indented documents': DOCUMENTS.map((document) => JSON.stringify(document, null, 2)).join('\n'),
    'one array': JSON.stringify(DOCUMENTS),
    'an indented array': JSON.stringify(DOCUMENTS, null, 2),
  };
  const ENCODINGS = [
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text: string) => Buffer.from(text, 'utf16le'),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  ];
  for (const [layout, text] of Object.entries(LAYOUTS)) {
    it(`read ${layout}, in any encoding and cut anywhere`, async () => {
      for (const encode of ENCODINGS)
        expect(await collect(fromEJSONStream(trickle(encode(text))))).to.deep.equal(DOCUMENTS);
      for (let at = 0; at <= text.length; at++)
        expect(await collect(fromEJSONStream(cutAt(text, at)))).to.deep.equal(DOCUMENTS);
    });
  }

  it('read nothing from an empty file or an empty array', async () => {
    for (const text of ['', '\n', '[]'])
      expect(await collect(fromEJSONStream([Buffer.from(text)]))).to.deep.equal([]);
  });

  for (const bad of ['{"sku":', '{"sku":"open', '{"sku":nope}', 'nonsense', '{"sku":1}', '{"sku":"a\xff"}']) {
    it(`report the line ${JSON.stringify(bad)} and go on`, async () => {
      const input = Buffer.from(`{"sku":"a"}\n\n${bad}\n{"sku":"c"}\n`, 'latin1');
      const errors: unknown[] = [];
      const found = await collect(
        fromEJSONStream([input], Line, { onError: ({ index, line }) => errors.push({ index, line }) }),
      );
      expect(found).to.deep.equal([make(Line, { sku: 'a' }), make(Line, { sku: 'c' })]);
      expect(errors).to.deep.equal([{ index: 1, line: 3 }]);
    });
  }

  /** The documents, with the index and line of each error in its place. Any cut must give the same. */
  async function expectEvents(text: string, expected: unknown[]) {
    for (let at = 0; at <= text.length; at++) {
      const events: unknown[] = [];
      const onError = ({ index, line }) => events.push([index, line]);
      expect(await collect(fromEJSONStream(cutAt(text, at), { onError }), events)).to.deep.equal(expected);
    }
  }

  for (const bad of ['{"a":', '{"a":[', '{"a":[1,', '{"a":1,', '{"a":"open', '{"a":{"b":1}']) {
    it(`lose no line after a first line ${JSON.stringify(bad)}`, async () => {
      for (const end of ['\n', '\r\n']) {
        const text = [bad, '{"b":1}', '{"c":2}', 'x', ''].join(end);
        await expectEvents(text, [[0, 1], { b: 1 }, { c: 2 }, [3, 4]]);
      }
    });
  }

  it('lose no line after a stray bracket, which begins no indented document', () =>
    expectEvents('{"a":1}[\n{"b":1}\n{"c":2}\n', [{ a: 1 }, [1, 1], { b: 1 }, { c: 2 }]));

  it('pass the byte order marks of joined files, and skip a line that only begins like one', () =>
    expectEvents('\ufeff{"a":1}\n｛"b":2｝\n\ufefb\n\ufeff{"c":3}', [{ a: 1 }, [1, 2], [2, 3], { c: 3 }]));

  for (const text of ['{"a":[\n{"b":1},\n{"b":2}]}', '{\n"a":[\n{"b":1}\n]\n}', '{\n"a":\n{\n"b":1\n}\n}']) {
    it(`read ${JSON.stringify(text)}, whose inner documents begin their lines, wherever it stands`, async () => {
      const document = JSON.parse(text);
      await expectEvents([text, '{}', text, text].join('\n'), [document, {}, document, document]);
      await expectEvents(['{"a":1', text].join('\n'), [[0, 1], document]);
    });
  }

  it('lose no last line after a line that breaks off', () =>
    expectEvents('{}\n{"a":\n{"b":1}\n', [{}, [1, 2], { b: 1 }]));

  it('report each of a run of records that break off, once', () =>
    expectEvents(`${'{"a":\n{\n"a":\n'.repeat(2)}1\n{}`, [[0, 1], [1, 3], [2, 4], [3, 7], {}]));

  it('skip all of an indented document that lacks a quote, and deliver no part of it', async () => {
    const documents = [{ lines: [{ sku: 'x' }, { sku: 'y' }] }, { last: 1 }];
    const tear = (text: string) => text.replace('"x"', '"x');
    const indented = documents.map((document) => JSON.stringify(document, null, 2)).join('\n');
    await expectEvents(tear(indented), [[0, 4], { last: 1 }]);
    await expectEvents(tear(JSON.stringify(documents, null, 2)), [[0, 5], { last: 1 }]);
  });

  it('stop at a missing quote that hides where an item of an array ends', () =>
    expectRejection(() => collect(fromEJSONStream(['[\n{"a":"x},\n{}\n]'], { onError() {} })), ParseError, {
      line: 2,
      message: 'closing quote',
    }));

  it('read strings and bytes in turn', async () => {
    const chunks = [Buffer.from('{"'), 'é', Buffer.from('":'), '1}'];
    expect(await collect(fromEJSONStream(chunks))).to.deep.equal([{ é: 1 }]);
  });

  it('never end quietly in the middle of a UTF-16 character', async () => {
    const delivered: unknown[] = [];
    const input = Buffer.from('{"a":1}\n{', 'utf16le').subarray(0, -1);
    await expectRejection(() => collect(fromEJSONStream([input], { onError() {} }), delivered), ParseError, {
      line: 2,
      message: 'cut short',
    });
    expect(delivered).to.deep.equal([{ a: 1 }]);
  });

  it('say where bytes are not valid text', () =>
    expectRejection(() => collect(fromEJSONStream([Buffer.from('{}\n{"a":"é"}', 'latin1')])), ParseError, {
      code: 'INVALID_UTF8',
      line: 2,
      column: 7,
      message: 'Latin-1',
    }));

  it('never end quietly on a file that is cut short, even with onError', async () => {
    for (const text of [lines[2], LAYOUTS['one array']]) {
      for (let at = 1; at < text.length; at++) {
        await expectRejection(
          () => collect(fromEJSONStream([text.slice(0, at)], { onError() {} })),
          ParseError,
          { message: 'cut short' },
        );
      }
    }
  });

  it('name gzip, an archive and BSON for what they are', async () => {
    await expectRejection(() => collect(fromEJSONStream([fromHex('6de29981 05000000 00')])), ParseError, {
      message: 'mongodump archive',
    });
    await expectRejection(() => collect(fromEJSONStream([gzipSync('{}')])), ParseError, { message: 'gzip' });
    await expectRejection(() => collect(fromEJSONStream([DUMP])), ParseError, { message: 'BSON' });
  });
});
