import { join } from 'node:path';
import { serialize } from 'bson';
import { expect } from 'chai';
import * as esbuild from 'esbuild';
import * as rolldown from 'rolldown';
import { hex } from '../support/bytes.js';
import { newFolder, nodeJson } from '../support/consumer.js';
import { expectAllTrue } from './expected.js';
import { bareProject, withFixture } from './projects.js';

/** Each resolves to the paths of the modules that it took in. */
const BUNDLERS: Record<string, (input: string, file: string, format: 'esm' | 'cjs') => Promise<string[]>> = {
  async esbuild(input, outfile, format) {
    const options = { entryPoints: [input], outfile, format, bundle: true };
    const { metafile } = await esbuild.build({ ...options, platform: 'node', metafile: true });
    return Object.keys(metafile.inputs);
  },
  async rolldown(input, file, format) {
    const { output } = await rolldown.build({
      input,
      platform: 'node',
      tsconfig: false,
      output: { file, format },
    });
    return output[0].moduleIds;
  },
};

describe('the Temporal polyfill', () => {
  const expected = {
    text: '1970-01-01T09:00:00+09:00[Asia/Tokyo]',
    bytes: hex(serialize({ at: new Date(0) })),
  };

  it("is loaded on first use, is the user's own copy, and sets no global", async () => {
    expectAllTrue(await nodeJson(withFixture(await bareProject(), 'polyfill-use.cjs'), 'polyfill-use.cjs'));
  });

  it('loads where require cannot load ES modules, as on Node 22 before 22.12', async () => {
    const folder = withFixture(await bareProject(), 'temporal.mjs');
    expect(await nodeJson(folder, '--no-experimental-require-module', 'temporal.mjs')).to.deep.equal(
      expected,
    );
  });

  for (const [name, bundle] of Object.entries(BUNDLERS)) {
    for (const [format, file] of [
      ['esm', 'bundle.mjs'],
      ['cjs', 'bundle.cjs'],
    ] as const) {
      it(`goes once into a bundle by ${name} in ${format} format, which runs without node_modules`, async () => {
        const input = join(withFixture(await bareProject(), 'temporal.mjs'), 'temporal.mjs');
        const elsewhere = newFolder();
        const modules = await bundle(input, join(elsewhere, file), format);
        expect(await nodeJson(elsewhere, file)).to.deep.equal(expected);
        expect(modules.filter((path) => /temporal-polyfill(\/index)?\.js$/.test(path))).to.have.length(1);
      });
    }
  }
});
