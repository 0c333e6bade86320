import { expect } from 'chai';
import { useDatabase } from '../support/database';
import { describeMql } from '../support/mql';
import { Dice } from '../support/renaming/dice';
import { type Example, examplesIn, joining, shapeOf } from '../support/renaming/examples';
import { withPlainNames, withStringIds } from '../support/renaming/shapes';
import { FLAVOURS, documentsOf } from './renaming/example-data';
import { describeFailure } from './renaming/failures';
import { comparable, twinsIn, unlessRefused } from './renaming/twins';

// What is left out here, or is refused by the server, is still checked on the wire by mongodb/examples.spec.ts.

const INCOMPARABLE = new RegExp(
  Object.values({
    differsEachTime: 'sample|sampleRate|rand|currentDate|createObjectId|\\$NOW|\\$CLUSTER_TIME',
    describesTheServer: 'changeStream|currentOp|\\w+Stats|list\\w+|shardedDataDistribution',
    writesElsewhere: 'out|merge',
    isJavaScript: 'where|function|accumulator',
    measuresTheKeys: 'bsonSize',
  })
    .map((names) => `"\\$(${names})"`)
    .join('|'),
);

const LEFT_OUT = new Set([
  // SecantusDB takes the bare driver's nested projection for a constant.
  'stage $project: Include Specific Fields from Embedded Documents',
  // A window's output stands under the name that was written, beside the stored key of the field that it replaces.
  'accumulator $locf: Fill Missing Values with the Last Observed Value',
]);

/** How many examples of each group SecantusDB can run, with an answer that is not empty. */
const ANSWERED = { stage: 73, expression: 170, accumulator: 63, query: 42, update: 26 };

const saysSomething = (rows: object[]) => rows.some((row) => Object.keys(row).length > 0);

describeMql("MongoDB's examples under a class that renames every field", (definitions) => {
  const server = useDatabase();

  /** Both answers, on the first data for which the bare driver finds or changes something. */
  async function answersTo(example: Example) {
    const shape = shapeOf(example);
    const twins = twinsIn(server.db, 'things', shape);
    const { pipeline, filter, update } = joining(twins.bare.collectionName, example);
    const mapped = joining(twins.mapped, withStringIds(example));
    for (const flavour of FLAVOURS) {
      const documents = documentsOf(shape, flavour, new Dice(1));
      await twins.fillBare(documents);
      if (pipeline) {
        const rows = await unlessRefused(twins.bare.aggregate(pipeline).toArray());
        if (!rows || !saysSomething(rows)) continue;
        await twins.fillMapped(documents);
        const actual = await twins.mapped.aggregate(mapped.pipeline).toArray();
        // Whole documents come as instances, whose ids are strings.
        const expected = actual[0] instanceof twins.type ? withStringIds(rows) : rows;
        return { actual: comparable(withPlainNames(actual)), expected: comparable(expected) };
      }
      if (!(await unlessRefused(twins.bare.updateMany(filter, update)))?.modifiedCount) continue;
      await twins.fillMapped(documents);
      await twins.mapped.updateMany(mapped.filter, mapped.update);
      return twins.contents();
    }
    return undefined;
  }

  for (const [group, least] of Object.entries(ANSWERED))
    it(`give the bare driver's answers, at least ${least} of them not empty, for each ${group}`, async () => {
      const differences: string[] = [];
      let answered = 0;
      const all = examplesIn(definitions.filter((definition) => definition.group === group));
      for (const example of all) {
        if (LEFT_OUT.has(example.title) || INCOMPARABLE.test(JSON.stringify(example))) continue;
        try {
          const answers = await answersTo(example);
          if (!answers) continue;
          answered++;
          expect(answers.actual).to.deep.equal(answers.expected);
        } catch (error: any) {
          differences.push(`${example.title}\n  ${describeFailure(error)}`);
        }
      }
      if (differences.length > 0) expect.fail(differences.join('\n'));
      expect(answered).to.be.at.least(least);
    }).timeout(300_000);
});
