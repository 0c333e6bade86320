import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect } from 'chai';

const ROOT = join(__dirname, '../..');

async function node(args: string[], env = {}) {
  const options = { cwd: ROOT, env: { ...process.env, ...env } };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

describe("the host's time zone", () => {
  const SPECS = ['spec/kinds/datetime.spec.ts', 'spec/kinds/temporal.spec.ts'];

  for (const TZ of ['America/Los_Angeles', 'Asia/Kathmandu', 'Pacific/Kiritimati']) {
    it(`changes nothing when it is ${TZ}`, async () => {
      expect(
        await node(['--print', 'new Date(2024, 0).getTimezoneOffset() !== 0 ? "moved" : "UTC"'], { TZ }),
      ).to.equal('moved\n');
      expect(await node(['node_modules/mocha/bin/mocha.js', ...SPECS], { TZ })).to.match(
        /^[1-9]\d* passed, 0 failed/m,
      );
    }).timeout(60_000);
  }
});

describe('the Temporal polyfill', () => {
  /** Runs `body` in a new process without a Temporal of its own, and gives what it returns. */
  async function inNewProcess(body: string) {
    const program = `
      delete globalThis.Temporal;
      const isLoaded = () => Object.keys(require.cache).some((file) => file.includes('temporal-polyfill'));
      const { marshal, t, unmarshal } = require('./src/index.ts');
      const stored = marshal({ v: new Date(0) });
      console.log(JSON.stringify((() => { ${body} })()));`;
    return JSON.parse(await node(['--require', 'tsx/cjs', '--eval', program]));
  }

  it('is loaded only when a Temporal value must be made, and touches no global', async () => {
    const seen = await inNewProcess(`
      const format = Intl.DateTimeFormat;
      unmarshal(stored, { timeZone: 'Europe/Paris' });
      unmarshal(marshal({}), t.record(t.plainDate), { tzAware: true });
      const before = isLoaded();
      const zoned = unmarshal(stored, { tzAware: true }).v.toString();
      const touched = 'Temporal' in globalThis || Intl.DateTimeFormat !== format;
      return { before, zoned, after: isLoaded(), touched };`);
    expect(seen).to.deep.equal({
      before: false,
      zoned: '1970-01-01T00:00:00+00:00[UTC]',
      after: true,
      touched: false,
    });
  });

  it("gives way to the runtime's own Temporal", async () => {
    const seen = await inNewProcess(`
      globalThis.Temporal = { ZonedDateTime: class { isNative = true } };
      return [unmarshal(stored, { tzAware: true }).v.isNative, isLoaded()];`);
    expect(seen).to.deep.equal([true, false]);
  });
});
