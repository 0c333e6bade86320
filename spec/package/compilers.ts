import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as swc from '@swc/core';
import * as esbuild from 'esbuild';
import { ROOT, run, writeFiles } from '../support/consumer.js';
import { withFixture } from './projects.js';

export interface Build {
  compiler: keyof typeof COMPILERS;
  decorators: 'legacy' | 'standard';
  loader: 'import' | 'require';
  defineFields: boolean;
  minify: boolean;
  metadata?: boolean;
  /** Which draft of standard decorators swc follows. */
  decoratorVersion?: '2022-03' | '2023-11';
}

/** Legacy decorators cannot stand on private names, and swc's 2023-11 helper throws on reaching one. */
export const decoratesPrivateNames = ({
  decorators,
  decoratorVersion,
}: Pick<Build, 'decorators' | 'decoratorVersion'>) =>
  decorators === 'standard' && decoratorVersion !== '2023-11';

export const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

const filesIn = (folder: string, extension: string) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(extension))
    .map((name) => [name, readFileSync(join(folder, name), 'utf8')]);

/** Each writes `out/<entry>.js`. tsc and esbuild take their settings from tsconfig.json. */
const COMPILERS = {
  async tsc(folder: string, _entry: string, { minify }: Build) {
    await run(folder, process.execPath, [TSC]);
    if (!minify) return;
    // tsc has no minifier of its own.
    for (const [name, source] of filesIn(join(folder, 'out'), '.js')) {
      const { code } = await swc.minify(source, { module: 'unknown', mangle: { toplevel: true } });
      writeFiles(folder, { [`out/${name}`]: code });
    }
  },

  async esbuild(folder: string, entry: string, { loader, minify }: Build) {
    await esbuild.build({
      absWorkingDir: folder,
      entryPoints: [`${entry}.ts`],
      outdir: 'out',
      bundle: true,
      packages: 'external',
      platform: 'node',
      target: 'es2022',
      format: loader === 'import' ? 'esm' : 'cjs',
      minify,
    });
  },

  async swc(
    folder: string,
    _entry: string,
    { decorators, loader, defineFields, minify, metadata, decoratorVersion = '2022-03' }: Build,
  ) {
    for (const [name, source] of filesIn(folder, '.ts')) {
      if (name === 'private-names.ts' && decorators === 'legacy') continue;
      // swc leaves `accessor` untranslated beside legacy decorators.
      const supported = decorators === 'legacy' ? source.replaceAll(') accessor ', ') ') : source;
      const { code } = await swc.transform(supported, {
        swcrc: false,
        minify,
        module: { type: loader === 'import' ? 'es6' : 'commonjs' },
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: {
            useDefineForClassFields: defineFields,
            ...(decorators === 'legacy'
              ? { legacyDecorator: true, decoratorMetadata: metadata }
              : { decoratorVersion }),
          },
          minify: minify ? { compress: true, mangle: { toplevel: true } } : undefined,
        },
      });
      writeFiles(folder, { [`out/${name.replace(/ts$/, 'js')}`]: code });
    }
  },
};

/** Builds one program of the sample in `project`, and resolves to its path. */
export async function buildSample(
  project: string,
  build: Build,
  entry = decoratesPrivateNames(build) ? 'private-names' : 'main',
) {
  const folder = withFixture(project, 'sample');
  writeFiles(folder, {
    'package.json': { type: build.loader === 'import' ? 'module' : 'commonjs' },
    'tsconfig.json': {
      files: [`${entry}.ts`],
      compilerOptions: {
        target: 'es2022',
        module: 'nodenext',
        outDir: 'out',
        strict: true,
        skipLibCheck: true,
        experimentalDecorators: build.decorators === 'legacy',
        emitDecoratorMetadata: build.metadata,
        useDefineForClassFields: build.defineFields,
      },
    },
  });
  await COMPILERS[build.compiler](folder, entry, build);
  return join(folder, 'out', `${entry}.js`);
}
