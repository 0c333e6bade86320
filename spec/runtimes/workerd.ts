import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';

/** Serves the config.capnp of `folder` on a free port, and resolves to its answer to one request. */
export async function askWorker(workerd: string, folder: string) {
  const flags = ['--socket-addr=http=127.0.0.1:0', '--control-fd=3'];
  const server = spawn(workerd, ['serve', 'config.capnp', ...flags], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    timeout: 120_000,
  });
  const ended = Promise.all([text(server.stderr!), once(server, 'close')]);
  try {
    const [listening] = await Promise.race([
      once(server.stdio[3] as Readable, 'data'),
      ended.then(([log]) => Promise.reject(new Error(`workerd ended before it listened:\n${log}`))),
    ]);
    const response = await fetch(`http://127.0.0.1:${JSON.parse(listening).port}`);
    return await response.json();
  } finally {
    server.kill('SIGKILL');
    await ended;
  }
}
