import { serialize } from 'bson';
import fc from 'fast-check';
import { scalars, valuesOf } from './random-documents';

// Dumps with structure to find: tags, shapes that come again and trees, and now and then a document that breaks the rule.

type Entry = [key: string, value: unknown];

const TAG_KEYS = ['_t', '_class', 'type', 'kind'];
const TAGS = ['Cat', 'com.zoo.Cat', 'dog', 'Date', 'Doc', '', "'\n*/", 'é', 1, -2];
const KEYS = ['a', 'b', 'items', 'home', 'a b', 'a-b', 'constructor', 'type', '\u2028'];

/** What one field holds all through a dump. */
const plainFields = fc.constantFrom<fc.Arbitrary<unknown>>(
  fc.integer(),
  fc.constantFrom('new', "it's\u2028*/", 'a\nb'),
  fc.constantFrom('on', 'off'),
  fc.option(fc.boolean()),
  fc.array(fc.integer(), { maxLength: 2 }),
  scalars,
  valuesOf(1),
);

const rarely = <T>(usual: fc.Arbitrary<T>, rare: fc.Arbitrary<T>, weight: number) =>
  fc.oneof({ arbitrary: usual, weight }, { arbitrary: rare, weight: 1 });

function entriesOf(fields: fc.Arbitrary<fc.Arbitrary<unknown>>) {
  return fc
    .uniqueArray(fc.tuple(fc.constantFrom(...KEYS), fields, fc.nat(3)), {
      selector: ([key]) => key,
      minLength: 1,
      maxLength: 3,
    })
    .map((declared) =>
      fc
        .tuple(
          ...declared.map(([, values, presence]) =>
            presence > 0 ? values : fc.option(values, { nil: undefined }),
          ),
        )
        .map((values) =>
          values.flatMap((value, at): Entry[] => (value === undefined ? [] : [[declared[at][0], value]])),
        ),
    );
}

/** Makes the entries of the documents of one class, or of one hierarchy. */
function classesOf(fields: fc.Arbitrary<fc.Arbitrary<unknown>>): fc.Arbitrary<fc.Arbitrary<Entry[]>> {
  const variants = fc.uniqueArray(fc.tuple(fc.constantFrom(...TAGS), entriesOf(fields)), {
    selector: ([tag]) => tag,
    minLength: 2,
    maxLength: 3,
  });
  const hierarchies = fc
    .tuple(fc.constantFrom(...TAG_KEYS), entriesOf(fields), variants)
    .map(([key, common, all]) => {
      const tagged = all.map(([tag, own]) => {
        const stored = key === '_t' ? fc.constantFrom<unknown>(tag, ['Base', tag]) : fc.constant(tag);
        return fc.tuple(common, own, stored).map(([a, b, value]): Entry[] => [...a, ...b, [key, value]]);
      });
      return rarely(fc.oneof(...tagged), common, 40);
    });
  return fc.oneof(entriesOf(fields), hierarchies);
}

function documentsOf(entries: fc.Arbitrary<Entry[]>) {
  return rarely(
    entries,
    entries.map((each) => each.toReversed()),
    10,
  ).map((each) => new Map(each));
}

function treesOf(entries: fc.Arbitrary<Entry[]>, depth: number): fc.Arbitrary<Map<string, unknown>> {
  if (depth === 0) return documentsOf(entries);
  const children = fc.array(treesOf(entries, depth - 1), { maxLength: 2 });
  return fc.tuple(entries, children).map(([own, nodes]) => new Map([...own, ['children', nodes]]));
}

export const structuredDumps = classesOf(plainFields).chain((shared) => {
  const document = documentsOf(shared);
  const fields = fc.oneof(
    plainFields,
    fc.constantFrom<fc.Arbitrary<unknown>>(
      document,
      fc.array(document, { maxLength: 2 }),
      treesOf(shared, 2),
    ),
  );
  return fc.tuple(classesOf(fields), fc.nat(3)).chain(([root, form]) => {
    const withId = fc.tuple(document, root).map(([id, rest]) => new Map([['_id', id], ...rest]));
    return fc
      .array(form === 0 ? treesOf(root, 2) : withId, { minLength: 8, maxLength: 24, size: 'max' })
      .map((documents) => documents.map((each) => serialize(each)));
  });
});
