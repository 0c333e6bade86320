import { cpSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import * as esbuild from 'esbuild';
import {
  ROOT,
  installTools,
  newFolder,
  once,
  pinned,
  projectWith,
  run,
  tarball,
  writeFiles,
} from '../support/consumer.js';
import { printedArguments, printedFile } from '../support/settings.js';
import { findChromium, visit } from './chromium.js';
import { askWorker } from './workerd.js';

const PROGRAM = join(__dirname, 'program');

/** Counted in the source, so that a file which the program does not import is noticed. */
const CHECK_COUNT = readdirSync(join(PROGRAM, 'checks')).flatMap(
  (name) => readFileSync(join(PROGRAM, 'checks', name), 'utf8').match(/^check\(/gm) ?? [],
).length;

/** The tools are installed without their scripts, one of which would link this into .bin. */
const BUN = `@oven/bun-${process.platform}-${process.arch.replace('arm64', 'aarch64')}/bin/bun`;

const ALL_PASSED = { ran: CHECK_COUNT, failures: [] };

async function installProgram(bson: string) {
  const project = await projectWith(await tarball(), pinned(bson));
  cpSync(PROGRAM, project, { recursive: true });
  const manifest = JSON.parse(readFileSync(join(project, 'package.json'), 'utf8'));
  writeFiles(project, {
    'package.json': { ...manifest, type: 'module' },
    'node_modules/commonjs-dependency/package.json': { name: 'commonjs-dependency', version: '1.0.0' },
    'node_modules/commonjs-dependency/index.js':
      "exports.required = [require('bson-mapper'), require('bson-mapper/lite')];",
  });
  return project;
}

const tools = once(() => installTools(join(__dirname, 'tools')));
const project = once(() => installProgram('bson'));

async function bundle(folder: string, entry: string, options: esbuild.BuildOptions) {
  const { outputFiles } = await esbuild.build({
    entryPoints: [join(folder, entry)],
    bundle: true,
    format: 'esm',
    target: 'es2022',
    ...options,
    write: false,
  });
  return outputFiles[0].text;
}

async function expectPassing(command: string, args: string[], env = {}) {
  const report = JSON.parse(await run(await project(), command, args, env));
  expect(report).to.deep.equal({ compiled: ALL_PASSED, plain: ALL_PASSED });
}

describe('the installed package', () => {
  let modules: string;

  before(async () => {
    [modules] = await Promise.all([tools(), project()]);
    const folder = await project();
    // Node does not run decorators. Bun and Deno get the source, and so their own compilers are tested too.
    const command = await bundle(folder, 'command.ts', { platform: 'node', packages: 'external' });
    writeFiles(folder, { 'command.js': command });
  });

  it('runs on this Node', () => expectPassing(process.execPath, ['command.js']));

  it('runs on the newest Node', () => expectPassing(join(modules, '.bin/node'), ['command.js']));

  it('runs on Bun', () =>
    expectPassing(join(modules, BUN), ['--no-install', 'command.ts'], {
      DO_NOT_TRACK: '1',
      BUN_RUNTIME_TRANSPILER_CACHE_PATH: '0',
    }));

  it('runs on Deno, with no permissions', () =>
    expectPassing(join(modules, '.bin/deno'), ['run', '--cached-only', '--no-prompt', 'command.ts'], {
      DENO_DIR: newFolder(),
      DENO_NO_UPDATE_CHECK: '1',
    }));

  it("runs on workerd, with the manual's settings", async () => {
    const folder = await project();
    writeFiles(folder, printedFile('config.capnp'));
    await run(folder, join(ROOT, 'node_modules/.bin/esbuild'), printedArguments('esbuild'));
    const report = await askWorker(require(join(modules, 'workerd')).default, folder);
    expect(report).to.deep.equal({ outcome: ALL_PASSED, generatesCode: false, hasBuffer: false });
  });

  describe("under Node's type stripping", () => {
    async function strip(files: Record<string, string>) {
      writeFiles(await project(), files);
      return run(await project(), join(modules, '.bin/node'), Object.keys(files));
    }

    it("runs the manual's sample", async () => {
      expect(await strip(printedFile('parcel.mts'))).to.equal('{"net_weight":4.0}\n');
    });

    it('cannot have decorators', async () => {
      const source = "import { BsonType } from 'bson-mapper';\n@BsonType() class Parcel {}";
      expect(await strip({ 'decorated.mts': source }).catch(String)).to.include('SyntaxError');
    });
  });
});

describe('a bundle in Chromium, under a policy without unsafe-eval', () => {
  const chromium = once(async () => findChromium(await tools()));

  const strict = "default-src 'none'; connect-src 'self'; script-src 'self'";

  async function open(folder: string, path: string, policy = strict) {
    return visit(
      await chromium(),
      await bundle(folder, 'page.ts', { platform: 'browser', minify: true }),
      path,
      policy,
    );
  }

  // bson tries WebAssembly for its Long when it loads, and does without it if that is refused.
  it('runs with the default options, and tries code generation only once', async () => {
    const report = await open(await project(), '/default');
    expect(report).to.deep.equal({
      outcome: ALL_PASSED,
      violations: ['wasm-eval', 'eval'],
      hasBuffer: false,
    });
  });

  it('raises no violation with compile: false, where bson may use WebAssembly', async () => {
    const report = await open(await project(), '/plain', `${strict} 'wasm-unsafe-eval'`);
    expect(report).to.deep.equal({ outcome: ALL_PASSED, violations: [], hasBuffer: false });
  });

  it('runs with bson 6', async () => {
    const report = await open(await installProgram('bson6'), '/default');
    expect(report.outcome).to.deep.equal(ALL_PASSED);
  });
});
