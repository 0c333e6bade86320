import { TARGETS, fuzz } from './targets';

describe('a short run of the fuzzer', () => {
  for (const target of Object.keys(TARGETS)) it(`finds nothing in ${target}`, () => fuzz(target, 1, 2000));
});
