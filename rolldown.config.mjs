import { defineConfig } from 'rolldown';

// One CommonJS build serves `import` and `require` alike, so a process holds one schema store.
// It is bundled because that loads several times faster than a file per module.
export default defineConfig({
  input: { index: 'src/index.ts' },
  platform: 'node',
  external: (id, importer) => importer !== undefined && /^[\w@][^:]|^node:/.test(id),
  output: { dir: 'dist', format: 'cjs', cleanDir: true, strict: true },
});
