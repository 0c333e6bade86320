import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

// Users' projects, in a temporary folder: from there nothing resolves to the checkout's node_modules.

export const ROOT = join(__dirname, '../..');

export const readJson = (...path: string[]) => JSON.parse(readFileSync(join(...path), 'utf8'));

export const MANIFEST = readJson(ROOT, 'package.json');

/** Calls `make` on first use only. */
export function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => (made ??= [make()])[0];
}

const scratch = once(() => {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'bson-mapper-')));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
});

export const newFolder = (parent = scratch()) => mkdtempSync(join(parent, 'project-'));

/** A value that is not a string is written as JSON. */
export function writeFiles(folder: string, files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

/** Resolves to what the command printed. If it fails, the error holds all of its output. */
export async function run(cwd: string, command: string, args: string[], env = {}) {
  // `npm run` describes the checkout in variables, which a nested npm would obey.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_PATH$|NODE_OPTIONS$)/.test(name),
  );
  try {
    const options = { cwd, env: { ...Object.fromEntries(inherited), ...env } };
    return (await promisify(execFile)(command, args, options)).stdout;
  } catch (error: any) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

export const npm = (cwd: string, ...args: string[]) =>
  run(cwd, 'npm', [...args, '--prefer-offline', '--no-audit', '--no-fund']);

/** Runs a program that prints one JSON value. */
export const nodeJson = async (cwd: string, ...args: string[]) =>
  JSON.parse(await run(cwd, process.execPath, args));

/** The package, freshly built and packed, unless BSON_SPEC_TARBALL names one that is. */
export const tarball = once(async () => {
  if (process.env.BSON_SPEC_TARBALL) return process.env.BSON_SPEC_TARBALL;
  const folder = newFolder();
  await npm(ROOT, 'pack', '--pack-destination', folder);
  return join(folder, `${MANIFEST.name}-${MANIFEST.version}.tgz`);
});

/** `name@version` of a development dependency, so that a new release cannot change the outcome. */
export function pinned(dependency: string) {
  const { name, version } = readJson(ROOT, 'node_modules', dependency, 'package.json');
  return `${name}@${version}`;
}

/** A new project after `npm install ...packages`. */
export async function projectWith(...packages: string[]) {
  const folder = newFolder();
  writeFiles(folder, { 'package.json': { private: true } });
  await npm(folder, 'install', ...packages);
  return folder;
}

/** Installs the locked tools of a `tools` folder, and resolves to their node_modules. */
export async function installTools(folder: string) {
  await npm(folder, 'install', '--no-save');
  return join(folder, 'node_modules');
}
