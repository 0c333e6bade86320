import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import * as esbuild from 'esbuild';
import * as rolldown from 'rolldown';

const ROOT = join(__dirname, '../..');

/** Each gives a minified bundle for a browser. Rolldown is the bundler of Vite. */
const BUNDLERS: Record<string, (input: string) => Promise<string>> = {
  async esbuild(input) {
    const options = { entryPoints: [input], bundle: true, minify: true, format: 'esm' as const };
    return (await esbuild.build({ ...options, write: false, logLevel: 'error' })).outputFiles[0].text;
  },
  async Rolldown(input) {
    const output = { minify: true, comments: false };
    return (await rolldown.build({ input, platform: 'browser', write: false, output })).output[0].code;
  },
};

const from = (path: string) => `from ${JSON.stringify(join(ROOT, path))};`;
const BSON = `export * ${from('node_modules/bson/lib/bson.mjs')}`;
const BASICS = '{ BsonField, BsonType, marshal, t, unmarshal }';

const PROGRAMS = {
  'the decorators, t, marshal and unmarshal from lite': `export ${BASICS} ${from('dist/esm/lite/index.mjs')}`,
  'all of lite': `export * ${from('dist/esm/lite/index.mjs')}`,
  'the decorators, t, marshal and unmarshal from the main entry': `export ${BASICS} ${from('dist/esm/index.mjs')}`,
};

/** What each program adds to a bundle of `bson`. */
export async function bundleSizes(): Promise<string[][]> {
  const folder = mkdtempSync(join(tmpdir(), 'bson-mapper-bench-'));
  const input = join(folder, 'program.mjs');
  const kilobytes = (bytes: number) => `${(bytes / 1000).toFixed(1)} kB`;
  const rows = ['gzipped bundle', 'bson', ...Object.keys(PROGRAMS)].map((title) => [title]);
  try {
    for (const [name, bundle] of Object.entries(BUNDLERS)) {
      const sizes: number[] = [];
      for (const program of ['', ...Object.values(PROGRAMS)]) {
        writeFileSync(input, `${BSON}\n${program}`);
        sizes.push(gzipSync(await bundle(input)).length);
      }
      const [base, ...others] = sizes;
      const column = [name, kilobytes(base), ...others.map((size) => `+${kilobytes(size - base)}`)];
      column.forEach((cell, row) => rows[row].push(cell));
    }
    return rows;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
