import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';

// A line of a fixture that must not compile has a @ts-expect-error, so a clean run proves both halves.
describe('the compile-time checks', () => {
  const STYLES = { standard: [], legacy: ['--experimentalDecorators', '--emitDecoratorMetadata'] };
  for (const [style, flags] of Object.entries(STYLES)) {
    it(`hold with ${style} decorators`, () => {
      const tsc = join(__dirname, '../../node_modules/.bin/tsc');
      const { stdout, status } = spawnSync(tsc, ['-p', join(__dirname, 'fixtures'), ...flags], {
        encoding: 'utf8',
      });
      expect(status, stdout).to.equal(0);
    }).timeout(60_000);
  }
});
