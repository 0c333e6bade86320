import { inspect } from 'node:util';
import { expect } from 'chai';
import { useDatabase } from '../support/database';
import { SEEDED } from '../support/random-documents';
import { Dice } from '../support/renaming/dice';
import { type Shape, classOf, withPlainNames, withStringIds } from '../support/renaming/shapes';
import { mapValues } from '../support/renaming/trees';
import { describeFailure } from './renaming/failures';
import { Expressions } from './renaming/expressions';
import { filterOf } from './renaming/filters';
import { COLLECTIONS, VARIABLES, documentsOf } from './renaming/market';
import { type Step, joined, randomPipeline, randomUpdate } from './renaming/stages';
import { forBare, forMapped } from './renaming/spellings';
import { type Twins, comparable, twinsIn, unlessRefused } from './renaming/twins';

/** BSON_SPEC_RUNS and BSON_SPEC_SEED make a longer run, or another one. */
const RUNS = Number(process.env.BSON_SPEC_RUNS ?? 100);

const CHAINED = new Set(['$match', '$sort', '$limit', '$project', '$group', '$unwind', '$lookup']);

/** The answers of both sides, or undefined where the server refuses the bare driver's query. */
type Trial = (step: Step) => Promise<{ actual: unknown; expected: unknown; isEmpty?: boolean } | undefined>;

describe('random queries under classes that rename every field', function () {
  this.timeout(60_000 + RUNS * 1000);
  const server = useDatabase();
  let twins: Record<string, Twins>;

  async function fill(name: string) {
    const documents = documentsOf(COLLECTIONS[name], new Dice(SEEDED.seed));
    await Promise.all([twins[name].fillBare(documents), twins[name].fillMapped(documents)]);
  }

  beforeEach(async () => {
    twins = mapValues(COLLECTIONS, (shape, name) => twinsIn(server.db, name, shape));
    for (const name of Object.keys(twins)) await fill(name);
  });

  const [bareOptions, mappedOptions] = [{ let: VARIABLES }, { let: withStringIds(VARIABLES) }];

  /** Tries each query a step at a time once it has failed, so that the shortest failing one is reported. */
  async function check(salt: number, generate: (dice: Dice) => Step[], trial: Trial) {
    const differences: string[] = [];
    let telling = 0;
    async function differenceIn(steps: Step[]) {
      try {
        const answers = await trial(joined(steps));
        if (answers && !answers.isEmpty) telling++;
        expect(answers?.actual).to.deep.equal(answers?.expected);
        return undefined;
      } catch (error: any) {
        const query = inspect(joined(steps).stages, { depth: null, breakLength: Infinity, compact: true });
        return [query, describeFailure(error)].join('\n  ');
      }
    }
    for (let run = 0; run < RUNS; run++) {
      const steps = generate(new Dice(SEEDED.seed, salt, run));
      const whole = await differenceIn(steps);
      if (!whole) continue;
      let shorter: string | undefined;
      for (let length = 1; length < steps.length && !shorter; length++)
        shorter = await differenceIn(steps.slice(0, length));
      differences.push(shorter ?? whole);
    }
    const shortest = differences.toSorted((one, other) => one.length - other.length).slice(0, 8);
    if (differences.length > 0) expect.fail(`${differences.length} differ:\n${shortest.join('\n')}`);
    expect(telling, 'queries that found or changed something').to.be.above(RUNS / 2);
  }

  const reading =
    (open: (stages: any[], shape: Shape) => any, isClassRead = false): Trial =>
    async ({ stages, shape }) => {
      const rows = await unlessRefused(twins.orders.bare.aggregate(forBare(stages), bareOptions).toArray());
      if (!rows) return undefined;
      const actual = await open(forMapped(stages, twins), shape).toArray();
      const hasStringIds = isClassRead || actual[0] instanceof twins.orders.type;
      return {
        actual: comparable(withPlainNames(actual)),
        expected: comparable(hasStringIds ? withStringIds(rows) : rows),
        isEmpty: rows.length === 0,
      };
    };

  const writing =
    (write: (collection: any, stages: any[], options: object) => Promise<any>): Trial =>
    async ({ stages }) => {
      await fill('orders');
      const result = await unlessRefused(write(twins.orders.bare, forBare(stages), bareOptions));
      if (!result) return undefined;
      await write(twins.orders.mapped, forMapped(stages, twins), mappedOptions);
      return { ...(await twins.orders.contents()), isEmpty: !(result.modifiedCount ?? result.deletedCount) };
    };

  it("give the bare driver's answers to a pipeline", () =>
    check(
      1,
      randomPipeline,
      reading((stages) => twins.orders.mapped.aggregate(stages, mappedOptions)),
    ));

  it('give them when the stages are chained', () => {
    const chain = (cursor, stage) => {
      const [[name, operand]] = Object.entries(stage);
      return CHAINED.has(name) ? cursor[name.slice(1)](operand) : cursor.addStage(stage);
    };
    return check(
      2,
      randomPipeline,
      reading((stages) => stages.reduce(chain, twins.orders.mapped.aggregate([], mappedOptions))),
    );
  });

  it('give them through a result class', () =>
    check(
      3,
      randomPipeline,
      reading((stages, shape) => twins.orders.mapped.aggregate(stages, classOf(shape), mappedOptions), true),
    ));

  it('leave the same data after an update pipeline', () =>
    check(
      4,
      randomUpdate,
      writing((orders, stages, options) => orders.updateMany({}, stages, options)),
    ));

  it('leave the same data after a deletion', () => {
    const deletion = (dice: Dice) => {
      const shape = COLLECTIONS.orders;
      const $match = dice.oneIn(3)
        ? filterOf(dice, shape)
        : { $expr: Expressions.over(dice, shape).condition() };
      return [{ stages: [{ $match }], shape }];
    };
    return check(
      5,
      deletion,
      writing((orders, [{ $match }], options) => orders.deleteMany($match, options)),
    );
  });
});
