import { expect } from 'chai';
import { nodeJson, readJson } from '../support/consumer.js';
import { buildSample } from './compilers.js';
import { expectSample } from './expected.js';
import { bson6Project, gitProject, tools } from './projects.js';

// The slow installs go on behind the other specs. A failure is reported by the spec that awaits it.
before(() => void Promise.allSettled([gitProject(), tools()]));

function itMapsTheSample(install: () => Promise<string>) {
  for (const loader of ['import', 'require'] as const) {
    it(`writes the sample's bytes through ${loader}`, async () => {
      const project = await install();
      const build = {
        compiler: 'tsc',
        decorators: 'standard',
        loader,
        defineFields: true,
        minify: false,
      } as const;
      expectSample(await nodeJson(project, await buildSample(project, build)), build);
    });
  }
}

describe('the package, installed from a git URL', () => itMapsTheSample(gitProject));

describe('the package, installed beside bson 6', () => {
  it('brings no other bson', async () => {
    const { packages } = readJson(await bson6Project(), 'package-lock.json');
    const copies = Object.keys(packages).filter((path) => path.endsWith('/bson'));
    expect(copies.map((path) => parseInt(packages[path].version))).to.deep.equal([6]);
  });

  itMapsTheSample(bson6Project);
});
