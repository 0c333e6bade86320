import { EJSON } from 'bson';
import { mapCollection, mapDatabase } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { hex } from '../support/bytes';
import { useListener } from '../support/listener';
import { describeMql } from '../support/mql';
import { type Example, examplesIn, joining, shapeOf } from '../support/renaming/examples';
import {
  type Mention,
  mentionsByStage,
  mentionsInFilter,
  mentionsInUpdate,
} from '../support/renaming/mentions';
import { classOf, withPlainNames, withStringIds } from '../support/renaming/shapes';
import { isDocument, mapValues } from '../support/renaming/trees';

const segmentsOf = (mentions: Mention[]) => mentions.flatMap(({ path }) => path.split('.'));

const wordsOf = (tree: any): string[] => {
  if (typeof tree === 'string') return tree.split('.');
  if (Array.isArray(tree)) return tree.flatMap(wordsOf);
  return isDocument(tree) ? Object.entries(tree).flat().flatMap(wordsOf) : [];
};

/** The names that each stage reads, but for those that an earlier one may have computed. */
function namesRead(pipeline: any[]) {
  return mentionsByStage(pipeline).flatMap((mentions, index) => {
    const computed = wordsOf(pipeline.slice(0, index).filter((stage) => !stage.$search && !stage.$match));
    return segmentsOf(mentions).filter((name) => !computed.includes(name));
  });
}

/** Names that look like fields of the collection, but are not. */
const NO_PROPERTIES = {
  'stage $documents: Use a $documents Stage in a $lookup Stage': ['zip_id'],
  'stage $group: Group Documents by author': ['copies'],
  'expression $arrayToObject: $objectToArray and $arrayToObject Example': ['v'],
  'expression $objectToArray: $objectToArray to Sum Nested Fields': ['k', 'v'],
  'expression $reduce: Multiplication': ['description'],
  'expression $regexFindAll: Use $regexFindAll to Parse Email from String': ['match'],
  'expression $regexFindAll: Use Captured Groupings to Parse User Name': ['captures'],
};

const dotted = (fields: object, prefix = '') =>
  Object.entries(fields).flatMap(([key, part]) =>
    isDocument(part) && /^[^$]/.test(Object.keys(part)[0] ?? '')
      ? dotted(part, `${prefix}${key}.`)
      : [[prefix + key, part]],
  );

/** In `$project`, `{ a: { b: 1 } }` and `{ 'a.b': 1 }` are the same. */
function withDottedProjections(tree: any) {
  if (Array.isArray(tree)) return tree.map(withDottedProjections);
  if (!isDocument(tree)) return tree;
  return mapValues(tree, (part, key) => (key === '$project' ? dotted(part) : withDottedProjections(part)));
}

describeMql("MongoDB's examples on the wire", (definitions) => {
  const wire = useListener();
  const examples = examplesIn(definitions);

  /** The parts of the command that hold the example. */
  async function send(collection, { pipeline, filter, update }: Example) {
    if (pipeline) {
      await collection.aggregate([...pipeline]).toArray();
      return [wire.sent(['pipeline'])!];
    }
    await collection.updateMany(filter, update);
    return ['q', 'u'].map((part) => wire.sent(['updates', 0, part])!);
  }

  it('are all there', () => expect(examples).to.have.length.of.at.least(636));

  describe('go through an untyped collection as through the bare driver', () => {
    for (const example of examples)
      it(example.title, async () => {
        const untyped = mapDatabase(wire.native.db).collection('things');
        const [bare, mapped] = [await send(wire.native, example), await send(untyped, example)];
        expect(mapped.map((part) => part.unmarshal())).to.deep.equal(bare.map((part) => part.unmarshal()));
        expect(mapped.map(({ bytes }) => hex(bytes))).to.deep.equal(bare.map(({ bytes }) => hex(bytes)));
      });
  });

  describe('keep no property name, and change in nothing but names, under a class that renames every field', () => {
    for (const example of examples)
      it(example.title, async () => {
        const things = mapCollection(wire.native, classOf(shapeOf(example)));
        const read = async (collection, query) =>
          (await send(collection, query)).map((part) => part.unmarshal() as any);
        const bare = await read(wire.native, joining('things', example));
        const sent = await read(things, joining(things, withStringIds(example)));

        const names = example.pipeline
          ? namesRead(sent[0])
          : segmentsOf([...mentionsInFilter(sent[0]), ...mentionsInUpdate(sent[1])]);
        const left = names.filter((name) => !/^(k__|_id$|\d+$)/.test(name));
        expect(left, EJSON.stringify(sent)).to.deep.equal(NO_PROPERTIES[example.title] ?? []);
        expect(withDottedProjections(withPlainNames(sent))).to.deep.equal(withDottedProjections(bare));
      });
  });
});
