import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { MANIFEST, ROOT, once, writeFiles } from './consumer';

// tsx takes over a second to load the source file by file, so the specs that start many programs share one bundle of it.

/** Inside the checkout, so that what lies here finds its packages. */
export const SAMPLES = join(ROOT, '.samples');

const ENTRY_POINTS = Object.keys(MANIFEST.exports)
  .map((path) => path.slice('./'.length))
  .filter((name) => name !== '' && !name.endsWith('.json'));

/** The path of the command, and the variables under which tsx takes the bundle for `bson-mapper`. */
export const bundled = once(async () => {
  mkdirSync(SAMPLES, { recursive: true });
  const dir = mkdtempSync(join(SAMPLES, 'bundle-'));
  process.once('exit', () => rmSync(dir, { recursive: true }));

  const { build } = await import('rolldown');
  const entries = ENTRY_POINTS.map((name) => [name, require.resolve(`bson-mapper/${name}`)]);
  await build({
    cwd: ROOT,
    input: { index: 'src/index.ts', cli: 'src/cli/main.ts', ...Object.fromEntries(entries) },
    platform: 'node',
    external: (id, importer) => importer !== undefined && /^[\w@#][^:]|^node:/.test(id),
    output: { dir, format: 'cjs', strict: true, keepNames: true },
  });
  writeFiles(dir, {
    'tsconfig.json': {
      extends: '../../tsconfig.json',
      compilerOptions: { paths: { 'bson-mapper': ['./index.js'], 'bson-mapper/*': ['./*.js'] } },
    },
  });
  const env = { ...process.env, TSX_TSCONFIG_PATH: join(dir, 'tsconfig.json') };
  return { command: join(dir, 'cli.js'), env };
});
