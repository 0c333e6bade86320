import { expect } from 'chai';
import { nodeJson, once } from '../support/consumer.js';
import { type Build, buildSample } from './compilers.js';
import { expectInferred, expectSample } from './expected.js';
import { bareProject } from './projects.js';

const LOADERS = ['import', 'require'] as const;

/** Each spec also starts the build of the next, which reports its own failure. */
const builds: (() => Promise<unknown>)[] = [];

for (const compiler of ['tsc', 'esbuild', 'swc'] as const) {
  describe(`a program built by ${compiler}`, () => {
    for (const decorators of ['legacy', 'standard'] as const)
      for (const loader of LOADERS)
        for (const defineFields of [true, false])
          for (const minify of [false, true])
            itMapsTheSample({ compiler, decorators, loader, defineFields, minify });

    // esbuild cannot emit decorator metadata.
    if (compiler !== 'esbuild') for (const loader of LOADERS) itInfersTypes(compiler, loader);
  });
}

describe('a program built by swc with the 2023-11 draft of decorators', () => {
  itMapsTheSample({
    compiler: 'swc',
    decorators: 'standard',
    decoratorVersion: '2023-11',
    loader: 'import',
    defineFields: true,
    minify: false,
  });
});

function itMapsTheSample(build: Build) {
  const { decorators, loader, defineFields, minify } = build;
  const title = `${decorators} decorators, ${loader}, useDefineForClassFields ${defineFields}, minify ${minify}`;

  const reports = once(async () => {
    const project = await bareProject();
    const program = await buildSample(project, build);
    return Promise.all([
      nodeJson(project, program),
      nodeJson(project, '--disallow-code-generation-from-strings', program),
    ]);
  });
  const next = builds.push(reports);

  it(`writes the sample's bytes with ${title}`, async () => {
    builds[next]?.().catch(() => {});
    const [report, withoutEval] = await reports();
    expectSample(report, build);
    expect(withoutEval, 'without code generation').to.deep.equal(report);
  });
}

function itInfersTypes(compiler: Build['compiler'], loader: Build['loader']) {
  it(`infers types from decorator metadata with ${loader}, and says what to write where it cannot`, async () => {
    const project = await bareProject();
    const build = { compiler, loader, decorators: 'legacy', defineFields: true, minify: false } as const;
    const report = await nodeJson(
      project,
      await buildSample(project, { ...build, metadata: true }, 'inferred'),
    );
    expectInferred(report);
  });
}
