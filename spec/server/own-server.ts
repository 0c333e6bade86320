import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** Gives the enclosing `describe` a temporary server, so that it can do what must not be done to the one at MONGODB_URI. */
export function useOwnServer() {
  const context = {} as { host: string };
  let runner: ChildProcess;
  let ended: Promise<unknown>;

  before(async function () {
    this.timeout(90_000);
    const script = join(__dirname, '../support/server.ts');
    // `cat` keeps the server alive until its input closes, which it also does if this process dies.
    runner = spawn(process.execPath, ['--import', 'tsx', script, 'echo "$MONGODB_URI"; cat'], {
      stdio: ['pipe', 'pipe', 'inherit'],
      env: { ...process.env, MONGODB_URI: '' },
    });
    ended = once(runner, 'exit');
    for await (const line of createInterface(runner.stdout!)) {
      if (!line.startsWith('mongodb://')) continue;
      context.host = new URL(line).host;
      return;
    }
    throw new Error('The server did not start');
  });

  after(() => {
    runner.stdin!.end();
    return ended;
  });
  return context;
}
