import { ObjectId, serialize } from 'bson';
import {
  BsonMapperError,
  DecodeError,
  EncodeError,
  RawDocument,
  SchemaError,
  fromDocument,
  fromEJSON,
  t,
  unmarshal,
  unmarshalAll,
  validate,
} from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { documentOf, expectStored, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const Line = classWith({ count: { type: t.int32, name: 'n' } });
const Order = classWith({ note: t.string, lines: [Line] });

onBothEngines('errors', ({ read, write }) => {
  it('say where a read failed, what was expected and what was found', () => {
    const _id = new ObjectId();
    const bytes = Buffer.from(serialize({ lines: [{ n: 1 }, { n: 'seven' }], _id }));
    const error = expectError(() => read(bytes, Order), DecodeError, {
      name: 'DecodeError',
      code: 'TYPE_MISMATCH',
      path: ['lines', 1, 'n'],
      offset: bytes.indexOf('seven') - 4,
      documentId: _id,
      message: /lines\[1\]\.n.*expected an int32, found the string "seven"/,
    });
    expect(error).to.be.instanceOf(BsonMapperError);
    expect(error.message).to.include(_id.toHexString());
  });

  it('say the same of a write, in stored keys', () => {
    const error = expectError(
      () => write(make(Order, { lines: [{ count: 1 }, { count: 'seven' }] })),
      EncodeError,
      {
        name: 'EncodeError',
        code: 'TYPE_MISMATCH',
        path: ['lines', 1, 'n'],
        message: /lines\[1\]\.n.*expected an int32, found the string "seven"/,
      },
    );
    expect(error).to.be.instanceOf(BsonMapperError);
  });

  it('point at the byte that is not UTF-8, and leave the next call unharmed', () => {
    const bytes = documentOf('02 6e6f746500 03000000 61ff00');
    for (const type of [Order, undefined])
      expectError(() => read(bytes, type), DecodeError, {
        code: 'INVALID_UTF8',
        path: ['note'],
        offset: 15,
        documentId: undefined,
      });
    expectStored(write(read(serialize({ note: 'a' }), Order)), { note: 'a' });
  });

  it('refuse every truncation, and trailing bytes', () => {
    const bytes = serialize({ note: 'abc', lines: [{ n: 1 }] });
    const inputs = [...bytes.keys()].map((length) => bytes.subarray(0, length));
    for (const input of [...inputs, Buffer.concat([bytes, Buffer.of(0)])]) {
      for (const run of [() => read(input, Order), () => read(input), () => validate(input)])
        expectError(run, DecodeError, { code: 'MALFORMED' });
    }
  });

  it("refuse a value that runs into its parent's bytes", () => {
    const line = `03 3000 ${hex(documentOf('10 6e00 0100'))}`;
    const bytes = documentOf(`04 6c696e657300 ${hex(documentOf(line))}`, '0a 7800');
    expectError(() => read(bytes, Order), DecodeError, { code: 'MALFORMED', path: ['lines', 0, 'n'] });
  });

  it('blame the document that ends early, and not the sound field before the end', () => {
    const early = documentOf('10 6e00 01000000', '00 7800');
    const nested = documentOf(`04 6c696e657300 ${hex(documentOf(`03 3000 ${hex(early)}`))}`);
    expectError(() => read(early), DecodeError, { code: 'MALFORMED', path: [], offset: 11 });
    expectError(() => read(nested, Order), DecodeError, { code: 'MALFORMED', path: ['lines', 0] });
  });

  it('blame a value that lacks its last part, and not the field after it', () => {
    const oldBinary = '05 7600 00000000 02';
    const codeWithoutScope = '0f 7600 0e000000 06000000 616161616100';
    for (const element of [oldBinary, codeWithoutScope])
      expectError(() => read(documentOf(element, '0a 7800')), DecodeError, {
        code: 'MALFORMED',
        path: ['v'],
      });
  });

  it('blame the value for a NUL in a pattern', () => {
    expectError(() => write({ v: RegExp(String.fromCharCode(0)) }), EncodeError, {
      code: 'INVALID_VALUE',
      path: ['v'],
    });
  });

  it('stay short when the data is long', () => {
    const long = 'x'.repeat(10_000);
    const { message } = expectError(
      () => read(serialize({ _id: long, [long]: long }), t.map(t.objectId)),
      DecodeError,
    );
    expect(message.length).to.be.below(400);
  });

  it('report a mistake in a nested class before any data reaches it', () => {
    const Holder = classWith({ deep: t.map([classWith({ bad: Object })]) });
    expectError(() => read(serialize({}), Holder), SchemaError, {
      code: 'INVALID_SCHEMA',
      message: 'Sample.bad',
    });
    expectError(() => write(new Holder()), SchemaError, { message: 'Sample.bad' });
  });

  it('point to unmarshalAll when a second document follows the first', () => {
    const dump = Buffer.concat([serialize({ note: 'a' }), serialize({ note: 'b' })]);
    expectError(() => read(dump, Order), DecodeError, { code: 'MALFORMED', message: 'unmarshalAll' });
  });

  it('call a raw value a value, not a document', () => {
    const raw = new RawDocument(serialize({ n: 1 })).get('n')!;
    expectError(() => raw.unmarshal(t.string), DecodeError, { message: 'Cannot read the value at byte 0' });
  });

  it('are TypeErrors for a type that comes after the options', () => {
    const calls = [
      (...rest) => (unmarshal as Function)(serialize({}), ...rest),
      (...rest) => (unmarshalAll as Function)(serialize({}), ...rest),
      (...rest) => (fromEJSON as Function)('{}', ...rest),
      (...rest) => (fromDocument as Function)({}, ...rest),
    ];
    for (const call of calls) {
      for (const type of [Order, t.map(t.any)])
        expectError(() => call({}, type), TypeError, { message: 'the type before the options' });
    }
  });

  it('leave the next call unharmed, however often and however deep they come', () => {
    class Failing {
      getBSON() {
        return write({ inner: [Symbol('unwritable')] });
      }
      setBSON() {
        read(serialize({ lines: [{ n: 'x' }] }), Order);
      }
    }
    const cycle: any = {};
    cycle.self = [cycle];
    const large = serialize({ note: 'x'.repeat(20_000), lines: [{ n: 'x' }] });
    const failures = [
      () => write(cycle),
      () => write({ a: new Failing() }),
      () => write({ a: 'x'.repeat(20_000) }, { maxSize: 10_000 }),
      () => read(serialize({ a: 1 }), classWith({ a: Failing })),
      () => read(large, Order),
      () => read(large.subarray(0, 100), Order),
    ];
    const stored = { note: 'a note of some length', lines: [{ n: 1 }] };
    for (const fail of failures) {
      // More often than hooks may nest, which a reader or writer that is not given back would count as.
      for (let round = 0; round < 210; round++) expectError(fail, BsonMapperError);
      expectStored(write(read(serialize(stored), Order)), stored);
    }
  });

  it('are TypeErrors for input that is not bytes', () => {
    for (const input of [undefined, 'text', [5, 0, 0, 0, 0]]) expectError(() => read(input), TypeError);
  });
});
