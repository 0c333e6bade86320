import { join } from 'node:path';
import { expect } from 'chai';
import { runSource } from './support/doc-samples';

describe('under a heap of 256 MB', () => {
  const CODES = {
    deep: ['MAX_DEPTH'],
    length: ['MALFORMED', 'MAX_SIZE'],
    sparse: ['MAX_SIZE', 'TYPE_MISMATCH', 'UNSUPPORTED_TYPE', 'INVALID_QUERY'],
    wide: ['MAX_SIZE'],
    endless: ['MAX_SIZE'],
  };

  it('deep nesting, false lengths, sparse arrays and endless lines are refused with our errors', async () => {
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=256' };
    const output = await runSource(join(__dirname, 'support/hostile.ts'), { env });
    const endings = output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(endings).to.have.length(39);
    for (const { name, code } of endings) expect(code, name).to.be.oneOf(CODES[name.split(':')[0]]);
  }).timeout(60_000);
});

describe('memory that stays alive', () => {
  let retained: { strings: Record<string, number>; large: number; requests: number };

  before(async function () {
    this.timeout(60_000);
    // V8 keeps compiled source in a cache of its own for a while, which would pass for a leak.
    const flags = ['--expose-gc', '--no-compilation-cache'];
    retained = JSON.parse(await runSource(join(__dirname, 'support/retained.ts'), {}, flags));
  });

  it('is at most 16 times the length of a decoded string, beside the headers that V8 adds', () => {
    expect(Object.keys(retained.strings)).to.have.length(4);
    for (const [length, bytes] of Object.entries(retained.strings))
      expect(bytes, `${length} characters`).to.be.below(16 * Number(length) + 100);
  });

  it('does not include a document of 16 MB that was written and read', () => {
    expect(retained.large).to.be.below(1e6);
  });

  it('does not grow with classes and registries made for each request', () => {
    // A plan with its generated code takes tens of kilobytes, so a leak would be tens of megabytes.
    expect(retained.requests).to.be.below(4e6);
  });
});
