import { mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { describeSpecData } from '../support/spec-data';
import type { Suite, Test } from './unified/format';
import { Runner, type Trace } from './unified/runner';

/** Operations without a mapped form: the client's bulk write, and the deprecated `count`. */
const UNMAPPED = ['clientBulkWrite', 'count'];

/** Tests of a write that both refuse before sending it: the driver with its own error, the mapper with an `EncodeError`. */
const REFUSED_BY_THE_MAPPER = [
  'BulkWrite replaceOne prohibits atomic modifiers',
  'BulkWrite updateMany requires atomic modifiers',
  'BulkWrite updateOne requires atomic modifiers',
  'ReplaceOne prohibits atomic modifiers',
  'UpdateMany requires atomic modifiers',
  'UpdateOne requires atomic modifiers',
];

const uses = (test: Test, names: string[]) => test.operations.some(({ name }) => names.includes(name));

/** As text, so that the order of keys counts too. */
function expectSame(mapped: unknown, bare: unknown) {
  expect(JSON.stringify(mapped, null, 2)).to.equal(JSON.stringify(bare, null, 2));
}

function expectBothRefused(mapped: Trace, bare: Trace) {
  expect(bare.outcomes.map(({ error }) => error?.class)).to.deep.equal(['MongoInvalidArgumentError']);
  expect(mapped.outcomes.map(({ error }) => [error?.class, error?.code])).to.deep.equal([
    ['EncodeError', 'INVALID_QUERY'],
  ]);
  expectSame([mapped.commands, mapped.data], [bare.commands, bare.data]);
}

describeSpecData("MongoDB's CRUD tests, through a mapped and a bare collection", 'crud', (files) => {
  const runner = new Runner(process.env.MONGODB_URI!);
  after(() => runner.close());

  const compared: Trace[] = [];

  describe('give the same results, commands and data', () => {
    for (const { name, data } of files) {
      const suite: Suite = data;
      for (const test of suite.tests.filter((each) => !uses(each, UNMAPPED))) {
        it(`${name}: ${test.description}`, async function () {
          if (uses(test, ['failPoint']) && !(await runner.hasFailPoints())) this.skip();
          const bare = await runner.run(suite, test, (db) => db);
          const mapped = await runner.run(suite, test, mapDatabase);
          compared.push(bare);
          if (REFUSED_BY_THE_MAPPER.includes(test.description)) expectBothRefused(mapped, bare);
          else expectSame(mapped, bare);
        });
      }
    }
  });

  // Two runs that do nothing, or that fail alike for a reason of the runner's, would also be the same.
  describe('taken together', () => {
    it('are hundreds, most of which reach the server, succeed and leave data', () => {
      const working = compared.filter(
        ({ outcomes, commands, data }) =>
          commands.length > 0 && outcomes.every(({ error }) => !error) && Object.keys(data).length > 0,
      );
      expect(compared.length).to.be.at.least(400);
      expect(working.length).to.be.at.least(300);
    });
  });
});
