import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { SAMPLES } from './support/bundled';
import { PAGES, PROGRAMS, ROOT, expectOutputAsPrinted, saveProgram } from './support/doc-samples';

describe('the docs', () => {
  for (const program of PROGRAMS.filter(({ needsServer }) => !needsServer)) {
    it(`${program.page} prints what it says`, () => expectOutputAsPrinted(program));
  }

  it('have samples that compile under strict, as do those in samples/', () => {
    const project = join(SAMPLES, 'tsconfig.json');
    const files = PROGRAMS.map((program) => saveProgram(program, 'compile'));
    const compilerOptions = { noEmit: true, noUnusedLocals: false, noUnusedParameters: false };
    writeFileSync(
      project,
      JSON.stringify({ extends: '../tsconfig.json', compilerOptions, files, include: ['../samples'] }),
    );
    const { stdout, status } = spawnSync(join(ROOT, 'node_modules/.bin/tsc'), ['-p', project], {
      encoding: 'utf8',
    });
    expect(status, stdout).to.equal(0);
  }).timeout(60_000);

  it('link only to files that exist', () => {
    const broken = PAGES.flatMap((page) =>
      [...readFileSync(join(ROOT, page), 'utf8').matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
        .filter(([, target]) => !existsSync(join(ROOT, dirname(page), target)))
        .map(([, target]) => `${page}: ${target}`),
    );
    expect(broken).to.deep.equal([]);
  });
});
