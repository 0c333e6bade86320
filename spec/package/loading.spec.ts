import { serialize } from 'bson';
import { expect } from 'chai';
import { hex } from '../support/bytes.js';
import { nodeJson } from '../support/consumer.js';
import { ID, expectAllTrue } from './expected.js';
import { ENTRY_POINTS, bareProject, bson6Project, fullProject, withFixture } from './projects.js';

describe('the parts of the core', () => {
  it('are loaded only when they are used', async () => {
    expect(await nodeJson(withFixture(await bareProject(), 'first-use.cjs'), 'first-use.cjs')).to.deep.equal({
      imported: [],
      marshalled: ['engine'],
      converted: ['engine', 'conversions'],
    });
  });

  it('are not needed to declare any kind of field, and bytes need only the engine', async () => {
    expect(await nodeJson(withFixture(await bareProject(), 'declaring.cjs'), 'declaring.cjs')).to.deep.equal({
      declared: ['index', 'core'],
      used: ['index', 'core', 'engine'],
    });
  });
});

describe('import and require in one process', () => {
  for (const entryPoint of ENTRY_POINTS) {
    it(`get the same exports from ${entryPoint}`, async () => {
      const folder = withFixture(await fullProject(), 'entry-point.mjs');
      const { names, shared } = await nodeJson(folder, 'entry-point.mjs', entryPoint);
      expect(names).to.have.length.above(0);
      expect(shared).to.deep.equal(names);
    });
  }

  for (const [bson, project] of Object.entries({ 'bson 7': bareProject, 'bson 6': bson6Project })) {
    it(`share schemas, and a field gets the very class that it declares from ${bson}`, async () => {
      const { bytes, facts } = await nodeJson(
        withFixture(await project(), 'both-loaders.mjs'),
        'both-loaders.mjs',
      );
      expect(bytes).to.equal(hex(serialize({ imported: ID, required: ID })));
      expectAllTrue(facts);
    });
  }
});
