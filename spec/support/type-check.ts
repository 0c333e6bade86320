import { spawnSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT, newFolder, writeFiles } from './consumer';

export const PROJECT_TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

/**
 * Checks `lines` as a module beside the library's source, and gives the compiler's message for each line that it refuses.
 * It throws if anything else is refused, which includes the folders of `fixtures`.
 */
export function refusals(
  prelude: string,
  lines: string[],
  tsc = PROJECT_TSC,
  fixtures: string[] = [],
): Map<number, string> {
  const folder = newFolder();
  symlinkSync(join(ROOT, 'node_modules'), join(folder, 'node_modules'));
  writeFiles(folder, {
    'source.ts': [...lines, prelude].join('\n'),
    'tsconfig.json': {
      extends: join(ROOT, 'tsconfig.json'),
      compilerOptions: { noEmit: true, noUnusedLocals: false },
      include: ['source.ts', ...fixtures],
    },
  });
  const { stdout, stderr, status } = spawnSync(process.execPath, [tsc], {
    cwd: folder,
    encoding: 'utf8',
    maxBuffer: 1e8,
  });
  if (status !== 0 && stdout === '') throw new Error(`The compiler failed: ${stderr}`);
  const messages = new Map<number, string>();
  for (const message of stdout.split(/\n(?=\S)/).filter(Boolean)) {
    const index = Number(/^source\.ts\((\d+),/.exec(message)?.[1]) - 1;
    if (!(index < lines.length)) throw new Error(message);
    if (!messages.has(index)) messages.set(index, message);
  }
  return messages;
}
