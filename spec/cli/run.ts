import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SAMPLES, bundled } from '../support/bundled';
import { ROOT } from '../support/doc-samples';

/** Runs shell commands in a scratch folder in which `bson-mapper` is the command. */
export function useShell() {
  let library: Awaited<ReturnType<typeof bundled>>;
  const shell = {
    folder: '',
    save: (name: string, content: string | Uint8Array) => writeFileSync(join(shell.folder, name), content),
    run: (script: string) =>
      new Promise<{ status: unknown; stdout: string; stderr: string }>((resolve) => {
        // Only the user's module can be TypeScript.
        const command = `bson-mapper() {
          node $([[ "$*" == *--module* ]] && echo --require tsx/cjs) "${library.command}" "$@"
        }`;
        const env = {
          ...library.env,
          PATH: `${join(ROOT, 'node_modules/.bin')}:${process.env.PATH}`,
        };
        execFile(
          'bash',
          ['-o', 'pipefail', '-c', `${command}\n${script}`],
          { cwd: shell.folder, env },
          (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
        );
      }),
  };
  before(async () => {
    library = await bundled();
    shell.folder = mkdtempSync(join(SAMPLES, 'cli-'));
  });
  after(() => rmSync(shell.folder, { recursive: true }));
  return shell;
}

/** What `run` writes to a standard stream of this process, which passes for a terminal or not. */
export async function written(stream: NodeJS.WriteStream, isTTY: boolean, run: () => Promise<void>) {
  const real = { write: stream.write, isTTY: stream.isTTY };
  const parts: string[] = [];
  Object.assign(stream, { isTTY, write: (text: string) => parts.push(text) > 0 });
  try {
    await run();
  } finally {
    Object.assign(stream, real);
  }
  return parts.join('');
}
