import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism, cpus } from 'node:os';
import { join } from 'node:path';

const BENCH = join(__dirname, '..');

export function describeEnvironment(): string {
  const processor = cpus()[0]?.model ?? process.arch;
  return `Node ${process.versions.node} on ${process.platform}, ${availableParallelism()} x ${processor}`;
}

/** A peer's name and installed version. The file is read directly, since not all of them export it. */
export function release(name: string): string {
  const { version } = JSON.parse(readFileSync(join(BENCH, 'node_modules', name, 'package.json'), 'utf8'));
  return `${name} ${version}`;
}

/** With two copies of `bson`, contenders would run different code and refuse each other's ObjectIds. */
export function assertOneBson(): void {
  const users = [join(BENCH, '../dist/index.js'), __filename, require.resolve('mongodb')];
  const copies = new Set(users.map((user) => createRequire(user).resolve('bson')));
  if (copies.size > 1) throw new Error(`Expected one copy of bson, found ${[...copies].join(' and ')}`);
}
