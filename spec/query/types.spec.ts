import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'chai';
import { itExplainsMisspelling } from '../support/misspelling';
import { PROJECT_TSC } from '../support/type-check';

// A line of a fixture that must not compile has a @ts-expect-error, so a clean run proves both halves.
describe('the types of filters, updates and pipelines', () => {
  it('accept what is right and refuse what is wrong', () => {
    const tsc = join(__dirname, '../../node_modules/.bin/tsc');
    const { stdout, status } = spawnSync(tsc, ['-p', join(__dirname, 'fixtures')], { encoding: 'utf8' });
    expect(status, stdout).to.equal(0);
  }).timeout(60_000);

  itExplainsMisspelling(async () => PROJECT_TSC, 'in TypeScript 7');
});
