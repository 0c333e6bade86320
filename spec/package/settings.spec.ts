import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'chai';
import { nodeJson, readJson, run, writeFiles } from '../support/consumer.js';
import { printedFile } from '../support/settings.js';
import { expectInferred, expectSample } from './expected.js';
import { FIXTURES, bareProject, tools, withFixture } from './projects.js';

const BABEL = ['@babel/core', '@babel/plugin-proposal-decorators'];

/** The sample, with the manual's settings and with the tools that they name. */
async function sampleWith(files: object, ...packages: string[]) {
  const folder = withFixture(await bareProject(), 'sample');
  writeFiles(folder, { 'package.json': { type: 'module' }, ...files });
  for (const name of packages) {
    const link = join(folder, 'node_modules', name);
    mkdirSync(dirname(link), { recursive: true });
    symlinkSync(join(await tools(), name), link);
  }
  return folder;
}

async function builtByVite(folder: string, entry: string) {
  const vite = join(await tools(), 'vite/bin/vite.js');
  await run(folder, process.execPath, [vite, 'build', '--ssr', `${entry}.ts`]);
  return nodeJson(folder, `dist/${entry}.js`);
}

async function testedByVitest(folder: string) {
  cpSync(join(FIXTURES, 'vitest'), folder, { recursive: true });
  await run(folder, process.execPath, [join(await tools(), 'vitest/vitest.mjs'), 'run']);
  return readJson(folder, 'report.json');
}

const UNMINIFIED = { minify: false, defineFields: true };

describe("the manual's settings for Vite 8 and Vitest", () => {
  describe('with legacy decorators', () => {
    const build = { ...UNMINIFIED, decorators: 'legacy' } as const;
    const project = () => sampleWith(printedFile('tsconfig.json'), 'vitest');

    it('build the sample', async () => expectSample(await builtByVite(await project(), 'main'), build));

    it('record types', async () => {
      const settings = printedFile('tsconfig.json')['tsconfig.json'];
      const folder = await sampleWith({
        'printed.json': settings,
        'tsconfig.json': { extends: './printed.json', compilerOptions: { emitDecoratorMetadata: true } },
      });
      expectInferred(await builtByVite(folder, 'inferred'));
    });

    it('test the sample', async () => expectSample(await testedByVitest(await project()), build));
  });

  describe('with standard decorators', () => {
    const build = { ...UNMINIFIED, decorators: 'standard' } as const;
    const project = () =>
      sampleWith(printedFile('vite.config.mjs'), 'vitest', '@rolldown/plugin-babel', ...BABEL);

    it('build the sample', async () =>
      expectSample(await builtByVite(await project(), 'private-names'), build));

    it('test the sample', async () => expectSample(await testedByVitest(await project()), build, false));

    it('are needed', async () => {
      const outcome = await builtByVite(await sampleWith({}), 'main').catch(String);
      expect(outcome).to.match(/@Bson.*SyntaxError/s);
    });
  });
});

describe("the manual's settings for Babel", () => {
  it('build the sample', async () => {
    const folder = await sampleWith(
      printedFile('babel.config.json'),
      '@babel/plugin-transform-typescript',
      ...BABEL,
    );
    const babel = require(join(await tools(), '@babel/core'));
    for (const name of readdirSync(folder).filter((file) => file.endsWith('.ts'))) {
      const { code } = babel.transformFileSync(join(folder, name), { cwd: folder });
      writeFiles(folder, { [name.replace(/ts$/, 'js')]: code });
    }
    expectSample(await nodeJson(folder, 'private-names.js'), { ...UNMINIFIED, decorators: 'standard' });
  });
});
