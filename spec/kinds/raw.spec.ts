import { Code, serialize } from 'bson';
import { DecodeError, EncodeError, RawDocument, RawValue, t, validate } from 'bson-mapper';
import { expect } from 'chai';
import { documentOf, expectStored, fromHex, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { holderOf } from '../support/holder';
import { describeSpecData } from '../support/spec-data';

/** No decoded form could write this back: a key twice, an integer key last, and the type undefined. */
const ODD = documentOf('10 6200 01000000', '06 6200', '0a 3100');
const BAD_BOOLEAN = documentOf('08 6200 02');
const inV = (type: string, bytes: Uint8Array) => documentOf(`${type} 7600 ${hex(bytes)}`);

onBothEngines('raw values', ({ write, read }) => {
  it('are written verbatim at any depth', () => {
    for (const raw of [new RawDocument(ODD), new RawValue('object', ODD)]) {
      expect(hex(write(raw))).to.equal(hex(ODD));
      expect(hex(write({ v: raw }))).to.equal(hex(inV('03', ODD)));
      expect(hex(write(holderOf([t.raw]).hold([raw])))).to.equal(
        hex(inV('04', documentOf(`03 3000 ${hex(ODD)}`))),
      );
    }
  });

  it('hold any type in t.raw, null too', () => {
    const { Holder } = holderOf(t.raw);
    const values = {
      int: 1,
      double: 1.5,
      long: 1n,
      string: 'a',
      object: {},
      array: [],
      bool: true,
      date: new Date(0),
      regex: /a/,
      null: null,
    };
    for (const [type, v] of Object.entries(values)) {
      const holder = read(serialize({ v }), Holder);
      expect(holder.v.type).to.equal(type);
      expectStored(write(holder), { v });
    }
  });

  it('own their memory when they are read into a field', () => {
    for (const type of [t.raw, RawValue, RawDocument]) {
      const stored = inV('03', ODD);
      const { v } = read(stored, holderOf(type).Holder);
      stored.fill(0);
      read(serialize({ other: 'x'.repeat(50) }));
      expect(hex(v.bytes)).to.equal(hex(ODD));
    }
  });

  it('take nothing else', () => {
    const mismatch = { code: 'TYPE_MISMATCH', path: ['v'] };
    expectError(() => write(holderOf(t.raw).hold(1)), EncodeError, mismatch);
    expectError(() => write(holderOf(RawDocument).hold({})), EncodeError, mismatch);
    expectError(() => read(serialize({ v: [] }), holderOf(RawDocument).Holder), DecodeError, mismatch);
    expectError(() => write(RawValue.from(1)), EncodeError, { code: 'TYPE_MISMATCH', path: [] });
  });

  it('are checked, so that malformed bytes are neither written nor read into a field', () => {
    expectError(() => write({ v: new RawDocument(BAD_BOOLEAN) }), EncodeError, {
      code: 'MALFORMED',
      path: ['v'],
    });
    expectError(() => read(inV('03', BAD_BOOLEAN), holderOf(t.raw).Holder), DecodeError, {
      code: 'MALFORMED',
      path: ['v', 'b'],
    });
  });

  it('count toward the limits', () => {
    const v = new RawDocument(serialize({ a: {} }));
    expectStored(write({ v }, { maxDepth: 3 }), { v: { a: {} } });
    expectError(() => write({ v }, { maxDepth: 2 }), EncodeError, { code: 'MAX_DEPTH' });
    expectError(() => write({ v }, { maxSize: 20 }), EncodeError, { code: 'MAX_SIZE' });
  });

  describe('documentClass RawDocument', () => {
    const options = { documentClass: RawDocument };

    it('gives a view of the input', () => {
      const view = read(ODD, undefined, options);
      expect(view).to.be.instanceOf(RawDocument);
      expect(view.bytes).to.equal(ODD);
    });

    it('keeps subdocuments raw, in a view and in t.any', () => {
      const stored = inV('03', ODD);
      expect(read(stored, undefined, options).get('v').unmarshal().equals(new RawDocument(ODD))).to.equal(
        true,
      );
      expect(read(stored, holderOf(t.any).Holder, options).v.equals(new RawDocument(ODD))).to.equal(true);
    });

    it('gives views that unmarshal to plain objects', () => {
      expect(read(serialize({ a: { b: 1 } }), undefined, options).unmarshal()).to.deep.equal({ a: { b: 1 } });
    });

    it('writes code with a scope back', () => {
      const v = new Code('f', { a: { b: 1 } });
      expectStored(write(read(serialize({ v }), holderOf(t.any).Holder, options)), { v });
    });

    it('obeys maxSize', () => {
      expectError(() => read(ODD, undefined, { ...options, maxSize: 8 }), DecodeError, { code: 'MAX_SIZE' });
    });
  });
});

describe('validate', () => {
  it('passes what is well formed, even where no object could hold it', () => {
    expect(validate(ODD)).to.equal(undefined);
  });

  it('names the place of a fault at any depth', () => {
    expectError(() => validate(inV('03', BAD_BOOLEAN)), DecodeError, {
      code: 'MALFORMED',
      path: ['v', 'b'],
      offset: 14,
    });
  });

  it('refuses bytes after the document, and what exceeds the limits', () => {
    expectError(() => validate(Buffer.concat([ODD, fromHex('00')])), DecodeError, { code: 'MALFORMED' });
    expectError(() => validate(inV('03', ODD), { maxDepth: 1 }), DecodeError, { code: 'MAX_DEPTH' });
    expectError(() => validate(ODD, { maxSize: 8 }), DecodeError, { code: 'MAX_SIZE' });
  });
});

describeSpecData('raw views of the BSON corpus', 'bson-corpus', (files) => {
  onBothEngines('each file', ({ write }) => {
    for (const { name, data } of files.filter(({ data }) => data.valid || data.decodeErrors)) {
      it(`${name} is taken apart and put together again, or refused`, () => {
        for (const { canonical_bson: digits } of data.valid ?? [])
          expect(hex(write(new Map(new RawDocument(fromHex(digits)))))).to.equal(digits.toLowerCase());
        for (const { bson } of data.decodeErrors ?? [])
          expectError(() => validate(fromHex(bson)), DecodeError);
      });
    }
  });
});
