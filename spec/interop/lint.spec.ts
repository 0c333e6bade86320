import { spawnSync } from 'node:child_process';
import { expect } from 'chai';
import { python } from '../support/python';
import { GO_SETTINGS } from './peers';

function expectSuccess(command: string, args: string[], settings: object) {
  const { status, stdout, stderr, error } = spawnSync(command, args, { ...settings, encoding: 'utf8' });
  expect(status, error?.message ?? stdout + stderr).to.equal(0);
  return stdout;
}

describe("the peers' programs", () => {
  for (const command of ['check', 'format --check']) {
    it(`pass ruff ${command}`, () => {
      expectSuccess(
        python(),
        ['-m', 'ruff', ...command.split(' '), '--no-cache', 'peer.py', '../server/exchange.py'],
        {
          cwd: __dirname,
        },
      );
    });
  }

  it('pass gofmt', () => {
    expect(expectSuccess('gofmt', ['-d', '.'], GO_SETTINGS)).to.equal('');
  });

  it('pass go vet', () => {
    expectSuccess('go', ['vet', '.'], GO_SETTINGS);
  });
});
