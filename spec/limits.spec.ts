import { join } from 'node:path';
import { expect } from 'chai';
import { runSource } from './support/doc-samples';

describe('under a heap of 256 MB', () => {
  const CODES = {
    deep: ['MAX_DEPTH'],
    length: ['MALFORMED', 'MAX_SIZE'],
    sparse: ['MAX_SIZE', 'TYPE_MISMATCH', 'UNSUPPORTED_TYPE', 'INVALID_QUERY'],
    endless: ['MAX_SIZE'],
  };

  it('deep nesting, false lengths, sparse arrays and endless lines are refused with our errors', async () => {
    const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=256' };
    const output = await runSource(join(__dirname, 'support/hostile.ts'), { env });
    const endings = output
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(endings).to.have.length(37);
    for (const { name, code } of endings) expect(code, name).to.be.oneOf(CODES[name.split(':')[0]]);
  }).timeout(60_000);
});
