import { serialize } from 'bson';
import { DecodeError, EncodeError, RawDocument, t, validate } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, fromHex, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';

/** "a", a sequence cut short, a byte that starts none, and "b". The readings are Python's. */
const BROKEN = '61 e2 82 ff 62';
const READINGS = {
  replace: 'a\ufffd\ufffdb',
  ignore: 'ab',
  backslashreplace: 'a\\xe2\\x82\\xffb',
  surrogateescape: 'a\udce2\udc82\udcffb',
};
const HANDLERS = Object.entries(READINGS) as [keyof typeof READINGS, string][];

function sized(text: string) {
  const size = Buffer.alloc(4);
  size.writeInt32LE(fromHex(text).length + 1);
  return `${hex(size)} ${text} 00`;
}
const withString = (text: string) => documentOf(`02 7600 ${sized(text)}`);
const withKey = (text: string) => documentOf(`0a ${text} 00`);
const nested = (type: string, inner: Uint8Array) => documentOf(`${type} 7600 ${hex(inner)}`);

const PLACES: Record<string, [stored: Uint8Array, type: unknown, pick: (v: any) => string]> = {
  'an untyped string': [withString(BROKEN), t.any, (v) => v],
  'a declared string': [withString(BROKEN), t.string, (v) => v],
  'an array item': [nested('04', documentOf(`02 3000 ${sized(BROKEN)}`)), [t.string], (v) => v[0]],
  code: [documentOf(`0d 7600 ${sized(BROKEN)}`), t.any, (v) => v.code],
  'a symbol': [documentOf(`0e 7600 ${sized(BROKEN)}`), t.any, (v) => v.value],
  'a pattern': [documentOf(`0b 7600 ${BROKEN} 00 00`), t.any, (v) => v.pattern],
  'an untyped key': [nested('03', withKey(BROKEN)), t.any, (v) => Object.keys(v)[0]],
  "a map's key": [nested('03', withKey(BROKEN)), t.map(t.any), (v) => [...v.keys()][0]],
};

onBothEngines('text that is not UTF-8', ({ write, read }) => {
  const under = (unicodeDecodeErrorHandler: string) => ({ unicodeDecodeErrorHandler, exactTypes: true });

  for (const [name, [stored, type, pick]] of Object.entries(PLACES)) {
    const { Holder } = holderOf(type);

    it(`is an error by default in ${name}, at its first bad byte`, () => {
      const offset = Buffer.from(stored).indexOf(0xe2);
      const { path } = expectError(() => read(stored, Holder), DecodeError, {
        code: 'INVALID_UTF8',
        offset,
        message: 'unicodeDecodeErrorHandler',
      });
      expect(path[0]).to.equal('v');
    });

    it(`goes through each handler in ${name}`, () => {
      for (const [handler, text] of HANDLERS)
        expect(pick(read(stored, Holder, under(handler)).v)).to.equal(text);
    });

    it(`is written back whole from ${name} under surrogateescape`, () => {
      const options = under('surrogateescape');
      expect(hex(write(read(stored, Holder, options), options))).to.equal(hex(stored));
    });
  }

  it('loses its bytes under the other handlers', () => {
    for (const [handler, v] of HANDLERS.slice(0, 3))
      expectStored(write(read(withString(BROKEN), undefined, under(handler)), under(handler)), { v });
  });

  it('is replaced once for each longest start of a sequence, as Unicode recommends', () => {
    const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
    for (const text of [
      'c080',
      'eda080',
      'f4908080',
      'e08080',
      'f09f98',
      '80bf',
      'f8888080 80',
      'c3',
      'efbbbf ff',
    ])
      expect(read(withString(text), undefined, under('replace')).v).to.equal(decoder.decode(fromHex(text)));
  });

  it('is handled anywhere in a long string', () => {
    for (const length of [40, 4092, 4093, 4094, 20_000]) {
      const stored = withString(`${'78'.repeat(length)} f09f9880 ${BROKEN} c3a9`);
      const options = under('surrogateescape');
      const document = read(stored, undefined, options);
      expect(document.v).to.equal(`${'x'.repeat(length)}😀${READINGS.surrogateescape}é`);
      expect(hex(write(document, options))).to.equal(hex(stored));
    }
  });

  it('does not include a stored U+FFFD', () => {
    expect(read(withString('efbfbd')).v).to.equal('\ufffd');
  });

  it('is an error where a handler makes two keys the same', () => {
    const stored = documentOf('0a 61fe00', '0a 61ff00');
    for (const handler of ['replace', 'ignore'])
      expectError(() => read(stored, undefined, under(handler)), DecodeError, { code: 'DUPLICATE_KEY' });
  });

  it('stays whole in a kept unknown field, under any handler', () => {
    const stored = documentOf(`02 ${BROKEN} 00 ${sized(BROKEN)}`);
    const { Holder } = holderOf(t.string);
    expectError(() => read(stored, Holder), DecodeError, { code: 'INVALID_UTF8' });
    for (const [handler] of HANDLERS)
      expect(hex(write(read(stored, Holder, under(handler)), under(handler)))).to.equal(hex(stored));
  });

  it('is told from a replacement character, and from its neighbours, anywhere in long text', () => {
    const long = 'я'.repeat(300);
    for (const [before, after] of [
      ['', long],
      [long, ''],
      [`${long}，`, long],
    ]) {
      expectError(() => write({ v: `${before}\ud800${after}` }), EncodeError, { code: 'INVALID_UTF8' });
      const sound = { [`${before}${after}`]: `${before}\ufffd${after}` };
      expect(hex(write(sound))).to.equal(hex(serialize(sound)));
    }
  });

  it('can be written only as the escapes of surrogateescape, and only under it', () => {
    const refusal = { code: 'INVALID_UTF8' };
    for (const handler of ['strict', 'replace', 'ignore', 'backslashreplace'])
      expectError(() => write({ v: '\udcff' }, under(handler)), EncodeError, refusal);
    for (const text of ['\ud800', '\udc00', '\udc7f', '\udd00']) {
      expectError(() => write({ v: text }, under('surrogateescape')), EncodeError, refusal);
      expectError(() => write({ [text]: 1 }, under('surrogateescape')), EncodeError, refusal);
    }
  });
});

describe('text that is not UTF-8', () => {
  for (const [unicodeDecodeErrorHandler, text] of HANDLERS) {
    it(`reaches raw views and validate under ${unicodeDecodeErrorHandler}`, () => {
      const stored = documentOf(`02 ${BROKEN} 00 ${sized(BROKEN)}`);
      expectError(() => validate(stored), DecodeError, { code: 'INVALID_UTF8' });
      validate(stored, { unicodeDecodeErrorHandler });
      const [[key, value]] = new RawDocument(stored, { unicodeDecodeErrorHandler });
      expect([key, value.unmarshal()]).to.deep.equal([text, text]);
    });

    it(`is found in a raw view by the key that ${unicodeDecodeErrorHandler} gives`, () => {
      const view = new RawDocument(nested('03', documentOf('0a 7800', `08 ${BROKEN} 00 01`)), {
        unicodeDecodeErrorHandler,
      });
      expect(view.lookup('v', text)?.unmarshal()).to.equal(true);
      expect(view.lookup('v', `${text}c`)).to.equal(undefined);
    });
  }
});
