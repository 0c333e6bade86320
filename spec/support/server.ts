import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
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

async function main(commands: string[]) {
  if (process.env.MONGODB_URI) return run(commands, process.env.MONGODB_URI);
  const [interpreter, port, folder] = [
    python(),
    await freePort(),
    mkdtempSync(join(tmpdir(), 'bson-mapper-server-')),
  ];
  const flags = [
    '--host',
    '127.0.0.1',
    '--port',
    `${port}`,
    '--storage-path',
    folder,
    '--cache-size',
    '256M',
    '--log-level',
    'ERROR',
  ];
  const server = spawn(interpreter, ['-m', 'secantus', ...flags], {
    cwd: folder,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const ended = once(server, 'exit');
  const uri = `mongodb://127.0.0.1:${port}/?directConnection=true`;
  try {
    await (await new MongoClient(uri, { serverSelectionTimeoutMS: 60_000 }).connect()).close();
    await run(commands, uri);
  } finally {
    server.kill('SIGKILL');
    await ended;
    rmSync(folder, { recursive: true });
  }
}

void main(process.argv.slice(2));
