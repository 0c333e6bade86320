import { Binary, Decimal128, Double, Long, ObjectId, serialize } from 'bson';
import { expect } from 'chai';
import { hex } from '../support/bytes.js';
import { type Build, decoratesPrivateNames } from './compilers.js';

export const ID = new ObjectId('aabbccddeeff001122334455');

/** What `bson` writes for `document`: once for the instance, and once for the copy that was read back. */
const storedTwice = (document: object) => Array(2).fill(hex(serialize(document)));

const DOCUMENTS = {
  order: {
    _id: ID,
    customer_name: 'Zoë',
    weight: new Double(4),
    serial: Long.fromInt(7),
    total: Decimal128.fromString('19.90'),
    payments: [{ kind: 'card', settled: true, last4: '4242' }],
  },
  members: { first: 1, second: 20, sum: 21, fourth: 4, secret: 'changed', last: 6 },
  ticket: { status: 'open', version: 1 },
  author: { name: 'Al', books: [{ title: 'Tides', editor: { name: 'Bo' } }] },
  tree: { kids: [{ kids: [] }] },
  textItem: { value: 'one' },
  numberItem: { value: new Double(1) },
  created: { code: 'AB' },
};

const WITH_PRIVATE_NAMES = { ...DOCUMENTS, account: { balance: 5, owner: 'Al', n: 1 } };

const ERRORS = {
  mismatch: { name: 'EncodeError', code: 'TYPE_MISMATCH', path: ['weight'] },
  required: { name: 'DecodeError', code: 'REQUIRED', path: ['customer_name'] },
  tag: { name: 'DecodeError', code: 'UNKNOWN_DISCRIMINATOR', path: ['payments', 0, 'kind'] },
  construction: { name: 'DecodeError', code: 'CONSTRUCTION_FAILED', path: [] },
  untyped: { name: 'SchemaError', code: 'INVALID_SCHEMA', path: [] },
};

export function expectAllTrue(facts: Record<string, boolean>) {
  expect(Object.keys(facts)).to.have.length.above(0);
  for (const [name, fact] of Object.entries(facts)) expect(fact, name).to.equal(true);
}

/** Checks what fixtures/sample printed. */
export function expectSample(
  { bytes, facts, errors, settings },
  build: Omit<Build, 'compiler' | 'loader'>,
  hasPrivateNames = decoratesPrivateNames(build),
) {
  const { decorators, minify, defineFields } = build;
  const documents = Object.entries(hasPrivateNames ? WITH_PRIVATE_NAMES : DOCUMENTS);
  expect(bytes).to.deep.equal(Object.fromEntries(documents.map(([name, doc]) => [name, storedTwice(doc)])));
  expectAllTrue(facts);
  for (const [name, error] of Object.entries(ERRORS)) expect(errors[name], name).to.deep.include(error);
  expect(errors.construction.message).to.include('give the class a create option');
  expect(errors.untyped.message).to.include('@BsonField(t.string) name');

  // The settings must have reached the compiler. Standard decorators give every field a value, whatever they say.
  expect(settings.keepsNames, 'keepsNames').to.equal(!minify);
  if (decorators === 'legacy') expect(settings.definesFields, 'definesFields').to.equal(defineFields);
}

/** Checks what fixtures/sample/inferred.ts printed. */
export function expectInferred(report) {
  expect(report.bytes).to.deep.equal(
    storedTwice({
      _id: ID,
      age: 30,
      active: true,
      serial: Long.fromInt(7),
      born: new Date(1000),
      photo: new Binary(Uint8Array.of(1)),
      address: { city: 'Oslo' },
      height: new Double(2),
      initial: 'P',
    }),
  );
  expect(report.readsClass).to.equal(true);
  expect([report.list.name, report.either.name]).to.deep.equal(['SchemaError', 'SchemaError']);
  expect(report.list.message).to.include('@BsonField([t.string]) tags');
  expect(report.either.message).to.include('@BsonField(t.any) value');
}
