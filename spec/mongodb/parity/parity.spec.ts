import { inspect } from 'node:util';
import { expect } from 'chai';
import type { MongoClientOptions } from 'mongodb';
import { READING_OPTIONS, WRITING_OPTIONS } from './bson-options';
import { withoutEscapes } from './escapes';
import { EXCEPTIONS } from './exceptions';
import { FAULTS, type Fault } from './faults';
import { ROWS } from './methods';
import { type Outcomes, differences, summaryOf } from './outcome';
import { outcomesOf } from './runner';

/** One for each way in which a reply is read: as a result, as an error for the caller, and as one for the driver. */
const KINDS_OF_REPLY = ['no fault', 'a duplicate key', 'a step-down, with monitors that poll'];

describe('every mapped method does as the bare driver does', function () {
  this.timeout(60_000);

  for (const name of Object.keys(FAULTS))
    it(`under ${name}`, async () => {
      const [row, summary] = FAULTS[name].shows;
      expect(summaryOf((await bareByDefault(name))[row]), `the bare ${row}`).to.equal(summary);
      await expectParity(name);
    });

  for (const options of READING_OPTIONS)
    for (const name of KINDS_OF_REPLY)
      it(`with ${inspect(options)}, under ${name}`, () => expectParity(name, options));

  for (const options of WRITING_OPTIONS)
    it(`with ${inspect(options)}`, () => expectParity('no fault', options));
});

async function expectParity(name: string, options?: MongoClientOptions) {
  const byDefault = await bareByDefault(name);
  const rows = Object.keys(byDefault);
  const exceptions = EXCEPTIONS.filter(({ when }) => when(name, options ?? {}));
  const exceptionFor = (row: string) => exceptions.find((exception) => exception.rows.test(row));

  const ordinaryRows = rows.filter((row) => !exceptionFor(row));
  const bare = options ? await outcomesOf('bare', ordinaryRows, FAULTS[name], options) : byDefault;
  const mapped = await withoutEscapes(() => outcomesOf('mapped', rows, FAULTS[name], options));
  const found = rows.flatMap((row) =>
    differences(mapped[row], exceptionFor(row)?.expected(row, byDefault) ?? bare[row], row),
  );
  expect(found, `\n${found.join('\n')}\n`).to.have.lengthOf(0);
}

const known: Record<string, Promise<Outcomes>> = {};

/** What the driver does under a fault when it has no BSON options. */
function bareByDefault(name: string): Promise<Outcomes> {
  return (known[name] ??= rowsReachedBy(FAULTS[name]).then((rows) => outcomesOf('bare', rows, FAULTS[name])));
}

/** A row that never sends the command at which a fault strikes would only repeat its healthy run. */
async function rowsReachedBy({ strike, inTransaction, without }: Fault): Promise<string[]> {
  const rows = Object.keys(ROWS).filter((row) => row !== without);
  if (strike === undefined || inTransaction) return rows;
  const healthy = await bareByDefault('no fault');
  return rows.filter((row) => healthy[row].commands.some(({ name }) => strike.at.test(name)));
}
