import { serialize } from 'bson';
import { marshal } from 'bson-mapper';
import { expect } from 'chai';

describe('the results of many calls', () => {
  const documentAt = (index: number) => ({ index, text: 'x'.repeat(index % 500) });
  const many = () => Array.from({ length: 3000 }, (_, index) => marshal(documentAt(index)));
  const spoiltIn = (results: Uint8Array[]) =>
    results.findIndex((bytes, index) => Buffer.compare(bytes, serialize(documentAt(index))) !== 0);

  it('do not overlap', () => {
    expect(spoiltIn(many())).to.equal(-1);
  });

  it('survive an attempt to transfer the memory of one', () => {
    const results = many();
    try {
      structuredClone(results[2000], { transfer: [results[2000].buffer as ArrayBuffer] });
    } catch (error) {
      // Node 20 copies such memory, and later versions refuse.
      expect(error).to.have.property('name', 'DataCloneError');
    }
    expect(spoiltIn(results)).to.equal(-1);
  });
});
