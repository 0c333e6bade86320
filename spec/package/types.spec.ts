import { join } from 'node:path';
import { expect } from 'chai';
import { MANIFEST, run, writeFiles } from '../support/consumer.js';
import { itChecksQueries } from '../support/query-types.js';
import { TSC } from './compilers.js';
import { unnameableTypes } from './nameable.js';
import { ENTRY_POINTS, bareProject, bson6Project, fullProject, tools, withFixture } from './projects.js';

const COMPILERS = {
  '7': async () => TSC,
  '5.9': async () => join(await tools(), 'typescript/bin/tsc'),
  '5.3': async () => join(await tools(), 'typescript-oldest/bin/tsc'),
};

const SETUPS = {
  'nodenext, as an ES module': { type: 'module', options: { module: 'nodenext' } },
  'nodenext, as CommonJS, with legacy decorators': {
    type: 'commonjs',
    options: { module: 'nodenext', experimentalDecorators: true },
  },
  bundler: { type: 'module', options: { module: 'esnext', moduleResolution: 'bundler' } },
};

/** The driver's declarations need Node's types and Symbol.asyncDispose. */
const DRIVER_NEEDS = { types: ['node'], lib: ['es2022', 'esnext.disposable'] };

/** Every declaration file is checked, except the compiler's own. */
async function expectAccepted(
  tsc: string,
  project: string,
  { type, options },
  files = {},
  fixture = 'types.ts',
) {
  const folder = withFixture(project, fixture);
  const compilerOptions = {
    target: 'es2022',
    lib: ['es2022'],
    types: [],
    strict: true,
    skipLibCheck: false,
    skipDefaultLibCheck: true,
    declaration: true,
    outDir: 'out',
    ...options,
  };
  writeFiles(folder, { ...files, 'package.json': { type }, 'tsconfig.json': { compilerOptions } });
  expect(await run(folder, process.execPath, [tsc])).to.equal('');
}

describe('the declarations, under tsc --strict without skipLibCheck', () => {
  for (const [version, tsc] of Object.entries(COMPILERS)) {
    for (const [name, setup] of Object.entries(SETUPS)) {
      it(`need neither Node's nor the DOM's types in TypeScript ${version} under ${name}`, async () =>
        expectAccepted(await tsc(), await bareProject(), setup));
    }
  }

  itChecksQueries(COMPILERS['5.9'], 'in TypeScript 5.9');

  it('name only types that an entry point exports', async () => {
    const installed = join(await fullProject(), 'node_modules', MANIFEST.name);
    const entries = Object.values<any>(MANIFEST.exports).flatMap(({ types }) =>
      types ? [join(installed, types)] : [],
    );
    expect(unnameableTypes(require(join(await tools(), 'typescript')), entries, installed)).to.deep.equal([]);
  });

  for (const version of ['7', '5.9']) {
    it(`can be inferred and injected by a library that emits its own, in TypeScript ${version}`, async () => {
      const options = {
        module: 'nodenext',
        experimentalDecorators: true,
        emitDecoratorMetadata: true,
        isolatedModules: true,
        ...DRIVER_NEEDS,
      };
      await expectAccepted(
        await COMPILERS[version](),
        await fullProject(),
        { type: 'commonjs', options },
        {},
        'library.ts',
      );
    });
  }

  it('agree with those of bson 6', async () => expectAccepted(TSC, await bson6Project(), SETUPS.bundler));

  for (const [name, { type, options }] of Object.entries(SETUPS)) {
    it(`of every entry point are accepted under ${name}`, async () => {
      const source = ENTRY_POINTS.map((path, index) => `export * as entry${index} from '${path}';`).join(
        '\n',
      );
      const setup = { type, options: { ...options, ...DRIVER_NEEDS } };
      await expectAccepted(TSC, await fullProject(), setup, { 'entry-points.ts': source });
    });
  }
});
