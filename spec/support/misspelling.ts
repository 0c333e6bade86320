import { expect } from 'chai';
import { refusals } from './type-check';

const PRELUDE = `import 'bson-mapper';
import type { MappedCollection } from 'bson-mapper/mongodb';
import type { Pipeline } from 'bson-mapper/query';
interface Order { tier: string; fee: number }
declare const orders: MappedCollection<Order>;`;

const UNKNOWN_KEY = "'teir' does not exist";
const UNKNOWN_PATH = `Type '"$teir"' is not assignable`;

/** A stage, what the compiler should say of it, and the text at which it should point. */
const MISTAKES = [
  ['{ $match: { teir: 1 } }', UNKNOWN_KEY, 'teir'],
  ['{ $sort: { teir: 1 } }', UNKNOWN_KEY, 'teir'],
  ['{ $project: { teir: 1 } }', 'NoSuchField', 'teir'],
  ["{ $unwind: '$teir' }", UNKNOWN_PATH, '$unwind'],
  ["{ $group: { _id: '$teir' } }", `Did you mean '"$tier"'?`, '_id'],
  ["{ $group: { _id: null, n: { $sum: '$teir' } } }", UNKNOWN_PATH, 'n:'],
  [
    "{ $lookup: { from: 'a', localField: 'teir', as: 'b' } }",
    `Type '"teir"' is not assignable`,
    'localField',
  ],
];

const top = (message = '', lines: number) => message.split('\n').slice(0, lines).join('\n');

export function itExplainsMisspelling(compiler: () => Promise<string>, where: string) {
  it(`report a misspelt field at its place in aggregate, within five lines, ${where}`, async () => {
    const cases = MISTAKES.flatMap(([stage, cause, place]) =>
      [
        `[${stage}]`,
        `[{ $limit: 1 }, ${stage}], {}`,
        `[{ $skip: 1 }, ${stage}, { $count: 'c' }, { $match: { c: 1 } }]`,
      ].map((given) => ({ line: `orders.aggregate(${given});`, cause, place })),
    );
    const messages = refusals(
      PRELUDE,
      cases.map(({ line }) => line),
      await compiler(),
    );
    cases.forEach(({ line, cause, place }, index) => {
      expect(top(messages.get(index), 5), line).to.include(cause);
      // Of a lone stage the overloads refuse different parts, and TypeScript 5 then points at the call.
      if (index % 3 !== 0) expect(messages.get(index), line).to.include(`,${line.indexOf(place) + 1})`);
    });
  }).timeout(120_000);

  it(`name a misspelt field as the cause in a declared pipeline, ${where}`, async () => {
    const lines = MISTAKES.map(
      ([stage]) => `{ const pipeline: Pipeline<Order> = [{ $limit: 1 }, ${stage}]; }`,
    );
    const messages = refusals(PRELUDE, lines, await compiler());
    lines.forEach((line, index) => {
      const lastTwo = messages.get(index)?.trim().split('\n').slice(-2).join('\n');
      expect(lastTwo, line).to.match(/'teir'|"\$?teir"' is not|\.teir'/);
    });
  }).timeout(120_000);
}
