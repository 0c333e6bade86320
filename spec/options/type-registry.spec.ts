import { ObjectId, TypeRegistry } from 'bson-mapper';
import { expect } from 'chai';
import { expectError } from '../support/errors';

describe('TypeRegistry', () => {
  const encoder = { type: URL, encode: String };
  const decoder = { bsonType: 'string', decode: String } as const;

  it('is immutable, and copies the list that it is given', () => {
    const codecs = [encoder];
    const registry = new TypeRegistry(codecs);
    codecs.pop();
    expect(registry.codecs).to.deep.equal([encoder]);
    expect([registry, registry.codecs].map(Object.isFrozen)).to.deep.equal([true, true]);
  });

  it('keeps its fallback encoder when extended', () => {
    const extended = new TypeRegistry([encoder], { fallbackEncoder: String }).extend([decoder]);
    expect(extended.codecs).to.deep.equal([encoder, decoder]);
    expect(extended.fallbackEncoder).to.equal(String);
  });

  it('refuses an encoder for a built-in class', () => {
    for (const type of [String, Number, BigInt, Date, Array, Map, Object, Buffer, RegExp, ObjectId])
      expectError(() => new TypeRegistry([{ type, encode: String }]), TypeError, { message: 'built in' });
  });

  it('refuses what is not a codec', () => {
    for (const codec of [
      null,
      {},
      { encode: String },
      { ...decoder, bsonType: 'int64' },
      { ...decoder, bsonType: 'toString' },
    ])
      expectError(() => new TypeRegistry([encoder, codec as never]), TypeError, { message: 'index 1' });
    expectError(() => new TypeRegistry([], { fallbackEncoder: 1 as never }), TypeError);
  });
});
