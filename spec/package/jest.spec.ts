import { join } from 'node:path';
import { expect } from 'chai';
import { newFolder, nodeJson, writeFiles } from '../support/consumer.js';
import { bareProject, tools, withFixture } from './projects.js';

describe('a CommonJS Jest project', () => {
  it('passes its tests with no configuration', async () => {
    const folder = withFixture(await bareProject(), 'jest');
    writeFiles(folder, { 'package.json': { private: true } });
    const jest = join(await tools(), 'jest/bin/jest.js');
    const results = await nodeJson(folder, jest, '--json', '--no-watchman', '--cacheDirectory', newFolder());
    expect(results).to.include({ numPassedTests: 7, numFailedTests: 0 });
  });
});
