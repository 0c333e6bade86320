import { expect } from 'chai';
import { describeMql } from '../support/mql';
import { PRELUDE, documentType, literal } from '../support/mql-source';
import { refusals } from '../support/type-check';

const ANYTHING = { types: [] };

/** The fields of the example's first collection. Some examples have none, and some only a word in their place. */
const fieldsOf = ({ schema }): any => (typeof schema === 'object' ? Object.values(schema)[0] : undefined);

function source(example, fields = fieldsOf(example)) {
  const { pipeline, filter, update } = example;
  const values = pipeline
    ? `const pipeline: Pipeline<T> = ${literal(pipeline)};`
    : `const filter: Filter<T> = ${literal(filter)}, update: Update<T> = ${literal(update)};`;
  return `{ type T = ${fields ? documentType(fields) : 'unknown'}; ${values} }`;
}

/** Its schema, and beside that each word of the example that is not a field of it. */
function completed(example) {
  const words = JSON.stringify([example.pipeline, example.filter, example.update]).match(/\w+/g)!;
  return { ...Object.fromEntries(words.map((word) => [word, ANYTHING])), ...fieldsOf(example) };
}

describeMql("the types, given MongoDB's examples,", (definitions) => {
  const examples = definitions.flatMap(({ name, tests = [] }) =>
    tests.map((test) => ({ ...test, operator: name })),
  );
  const refusedOf = (some: typeof examples, write: (example) => string) =>
    [...refusals(PRELUDE, some.map(write))].map(([index, message]) => ({ ...some[index], message }));
  let beyondSchema: typeof examples;

  before(function () {
    this.timeout(120_000);
    beyondSchema = refusedOf(examples, (example) => source(example));
  });

  it('accept each under its own schema, but for the few that go beyond it', () => {
    expect(examples.length).to.be.at.least(636);
    expect(beyondSchema.filter((example) => !fieldsOf(example as any))).to.deep.equal([]);
    expect(beyondSchema).to.have.length.at.most(23);
  });

  it('accept those once the schema has the fields that they name, unless it contradicts them', () => {
    const contradicted = refusedOf(beyondSchema, (example) => source(example, completed(example)));
    expect(contradicted.map(({ operator }) => operator)).to.have.members([
      // A condition on a field of an array's items, which the schema says are numbers.
      '$elemMatch',
      // It shows that a string is never equal to a regular expression.
      '$eq',
    ]);
    expect(refusedOf(contradicted, (example) => source(example, null))).to.deep.equal([]);
  }).timeout(120_000);
});
