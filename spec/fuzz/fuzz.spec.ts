import { TARGETS, fuzz } from './targets';

/** These read each input twice, so they get fewer. */
const SLOW = new Set(['exports', 'dialects']);

describe('a short run of the fuzzer', () => {
  for (const target of Object.keys(TARGETS))
    it(`finds nothing in ${target}`, () => fuzz(target, 1, SLOW.has(target) ? 500 : 2000));
});
