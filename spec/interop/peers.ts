import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { TOOLS, python } from '../support/python';

const GO_PEER = join(TOOLS, 'go/peer');

/** What a driver made of one request. It has either an `error`, or `bytes` in hex, a `value`, or both. */
export interface Answer {
  bytes?: string;
  value?: any;
  error?: string;
}

/** The same values on every run, unless INTEROP_SEED asks for others. */
export const seeded = <T>(arbitrary: fc.Arbitrary<T>, numRuns = 60) =>
  fc.sample(arbitrary, { seed: Number(process.env.INTEROP_SEED ?? 1), numRuns });

function ask(command: string, args: string[], requests: object[]): Answer[] {
  const input = JSON.stringify(requests);
  return JSON.parse(execFileSync(command, args, { input, encoding: 'utf8', maxBuffer: 2 ** 28 }));
}

export const askPymongo = (requests: object[]) => ask(python(), [join(__dirname, 'peer.py')], requests);

/** Go's tools run in the peer's folder, and download into .tools. */
export const GO_SETTINGS = {
  cwd: join(__dirname, 'go'),
  env: { ...process.env, GOMODCACHE: join(TOOLS, 'go/modules'), GOFLAGS: '-modcacherw -buildvcs=false' },
};

export function buildGoPeer() {
  execFileSync('go', ['build', '-o', GO_PEER, '.'], { ...GO_SETTINGS, stdio: 'inherit' });
}

export const askGo = (requests: object[]) => ask(GO_PEER, [], requests);
