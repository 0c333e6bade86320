import { expect } from 'chai';
import fc from 'fast-check';
import { LayeredMap } from '../../src/mongodb/translate/layered-map';
import { SEEDED } from '../support/random-documents';

describe('a layered map', () => {
  const KEYS = [...'abcdefghijklmnop'];
  const addition = fc.tuple(fc.nat(3), fc.array(fc.tuple(fc.constantFrom(...KEYS), fc.nat())));

  it('holds in each version what a copied Map would, whichever version was added to', () => {
    const property = fc.property(fc.array(addition, { size: 'medium' }), (additions) => {
      const versions = [{ actual: new LayeredMap<number>(), expected: new Map<string, number>() }];
      for (const [back, entries] of additions) {
        const { actual, expected } = versions.at(-1 - back) ?? versions[0];
        versions.push({ actual: actual.with(entries), expected: new Map([...expected, ...entries]) });
      }
      for (const { actual, expected } of versions)
        expect(KEYS.map((key) => actual.get(key))).to.deep.equal(KEYS.map((key) => expected.get(key)));
    });
    fc.assert(property, { ...SEEDED, numRuns: 40 });
  });
});
