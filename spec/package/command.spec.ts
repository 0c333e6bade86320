import { join } from 'node:path';
import { expect } from 'chai';
import { MANIFEST, ROOT, projectWith, run, tarball, writeFiles } from '../support/consumer.js';

describe('the installed command', () => {
  it('infers a class that, once compiled, passes its own check', async () => {
    const project = await projectWith(await tarball());
    const command = (...args: string[]) => run(project, join(project, 'node_modules/.bin/bson-mapper'), args);
    writeFiles(project, { 'orders.json': '{"weight":4.0}\n' });
    writeFiles(project, { 'order.mts': await command('infer', 'orders.json', '--name', 'Order') });
    await run(project, join(ROOT, 'node_modules/.bin/tsc'), [
      '--strict',
      '--target',
      'es2022',
      '--module',
      'nodenext',
      'order.mts',
    ]);
    expect(await command('check', 'orders.json', '--module', './order.mjs', '--name', 'Order')).to.equal(
      '1 document, and all fit Order\n',
    );
    expect(await command('--version')).to.equal(`${MANIFEST.version}\n`);
  });
});
