import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect } from 'chai';

describe('the server that the specs start', () => {
  let parent: string;
  beforeEach(() => (parent = mkdtempSync(join(tmpdir(), 'bson-mapper-spec-'))));
  afterEach(() => rmSync(parent, { recursive: true }));
  const folders = () => readdirSync(parent).filter((name) => name.startsWith('bson-mapper-server-'));

  it('leaves no folder behind after Ctrl-C', async () => {
    const script = join(__dirname, '../support/server.ts');
    const runner = spawn(process.execPath, ['--import', 'tsx', script, 'echo ready; sleep 60'], {
      detached: true,
      stdio: ['ignore', 'pipe', 'ignore'],
      env: { ...process.env, MONGODB_URI: '', TMPDIR: parent },
    });
    await once(runner.stdout, 'data');
    const whileRunning = folders();
    // A terminal signals the whole process group.
    process.kill(-runner.pid!, 'SIGINT');
    await once(runner, 'close');
    expect(whileRunning).to.have.length(1);
    expect(folders()).to.deep.equal([]);
  }).timeout(90_000);
});
