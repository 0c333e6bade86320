import { readFileSync } from 'node:fs';
import { defineConfig } from 'rolldown';

// One CommonJS build serves `import` and `require` alike, so a process holds one schema store.
// It is bundled because that loads several times faster than a file per module.
const library = defineConfig({
  input: {
    index: 'src/index.ts',
    mongodb: 'src/mongodb/index.ts',
    query: 'src/query/index.ts',
    'class-transformer': 'src/class-transformer/index.ts',
    cli: 'src/cli/main.ts',
  },
  platform: 'node',
  external: (id, importer) => importer !== undefined && /^[\w@#][^:]|^node:/.test(id),
  output: {
    dir: 'dist',
    format: 'cjs',
    cleanDir: true,
    strict: true,
    // The declarations carry the doc comments.
    comments: false,
    chunkFileNames: '[name].js',
    codeSplitting: {
      groups: [{ name: 'core', test: /src[\\/](?!cli|mongodb|query|class-transformer|index)/ }],
    },
  },
});

// For loaders whose `require` cannot load an ES module, such as Jest's: see `imports` in package.json.
const polyfill = defineConfig({
  input: { 'temporal-polyfill': 'temporal-polyfill' },
  output: {
    dir: 'dist',
    format: 'cjs',
    strict: true,
    minify: { compress: true, mangle: { keepNames: true } },
    postBanner: `/*! temporal-polyfill\n${readFileSync('node_modules/temporal-polyfill/LICENSE', 'utf8')}*/`,
  },
});

export default [library, polyfill];
