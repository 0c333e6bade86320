import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';
import { SAMPLES, bundled } from './bundled';

// The `ts` blocks of one page make one program. Each `console.log` is followed by a comment with what
// it prints: at the end of its line, or in the `//>` lines below it.

export const ROOT = join(__dirname, '../..');

export function blocksOf(page: string, language: string) {
  const blocks = readFileSync(join(ROOT, page), 'utf8').matchAll(/^```(\w*)\n(.*?)^```$/gms);
  return [...blocks].filter((block) => block[1] === language).map((block) => block[2]);
}

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md'),
);

export const PROGRAMS = PAGES.map((page) => {
  const source = blocksOf(page, 'ts').join('\n');
  return { page, source, needsServer: source.includes('MongoClient') };
}).filter(({ source }) => source !== '');

/** As a module, for top-level await. Each `purpose` has its own copy, as another process may be reading one. */
export function saveProgram({ page, source }, purpose: 'run' | 'compile') {
  const file = join(SAMPLES, purpose, `${basename(page, '.md')}.mts`);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, source);
  return file;
}

export async function runSource(file: string, options = {}, flags: string[] = []) {
  const { stdout } = await promisify(execFile)(process.execPath, ['--import', 'tsx', ...flags, file], {
    cwd: ROOT,
    ...options,
  });
  return stdout;
}

export const runSample = async (file: string) => runSource(file, { env: (await bundled()).env });

export async function expectOutputAsPrinted(program) {
  const comments = program.source.matchAll(/console\.log\(.*\); \/\/ (.*)$|^\s*\/\/> ?(.*)$/gm);
  const promised = [...comments].map((comment) => `${comment[1] ?? comment[2]}\n`).join('');
  expect(await runSample(saveProgram(program, 'run'))).to.equal(promised);
}
