import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { python } from './python';

// Runs shell commands with MONGODB_URI set: as it was, or to a server that lives only as long as they run.

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}

async function run(commands: string[], MONGODB_URI: string) {
  for (const command of commands) {
    const [status] = await once(
      spawn(command, { shell: true, stdio: 'inherit', env: { ...process.env, MONGODB_URI } }),
      'exit',
    );
    if (status !== 0) process.exitCode = 1;
  }
}

/** Gives the URI of a new server, which goes with its files when this process ends. */
async function startServer() {
  const [interpreter, port] = [python(), await freePort()];
  // Left to itself, a signal ends the process without its exit handlers.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const)
    process.on(signal, () => process.exit(128 + constants.signals[signal]));

  const folder = mkdtempSync(join(tmpdir(), 'bson-mapper-server-'));
  const settings = {
    host: '127.0.0.1',
    port,
    'storage-path': folder,
    'cache-size': '256M',
    'log-level': 'ERROR',
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
  const server = spawn(interpreter, ['-m', 'secantus', '--enable-test-commands', ...flags], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  server.unref();
  process.on('exit', () => {
    server.kill('SIGKILL');
    // The server may finish one last write as it dies.
    rmSync(folder, { recursive: true, maxRetries: 5 });
  });

  const uri = `mongodb://127.0.0.1:${port}/?directConnection=true`;
  await (await new MongoClient(uri, { serverSelectionTimeoutMS: 60_000 }).connect()).close();
  return uri;
}

async function main(commands: string[]) {
  await run(commands, process.env.MONGODB_URI || (await startServer()));
}

void main(process.argv.slice(2));
