import { times } from './values';

// The source of an application whose classes refer to one another, as the compiler has to check it.

export const CLASSES = 30;

const model = (index: number) => `Model${index % CLASSES}`;

const declaration = (index: number) => `
export class ${model(index)} {
  id = '';
  name = '';
  total${index} = 0;
  createdAt = new Date();
  tags: string[] = [];
  owner?: ${model(index + 1)};
  parent?: ${model(index + 7)};
  items: ${model(index + 13)}[] = [];
}`;

const calls = (index: number, collection: string) => `
export async function use${index}(collection: ${collection}<${model(index)}>) {
  await collection.insertOne(new ${model(index)}());
  const one = await collection.findOne({ id: 'a', 'owner.name': 'b' });
  const many = await collection.find({ total${index}: { $gt: 1 }, tags: 'a' }).sort({ createdAt: -1 }).toArray();
  await collection.updateOne({ id: 'a' }, { $set: { name: 'b' }, $inc: { total${index}: 1 } });
  const report = await collection
    .aggregate([
      { $match: { name: { $in: ['a', 'b'] } } },
      { $group: { _id: '$owner.name', sum: { $sum: { $multiply: ['$total${index}', 2] } } } },
      { $sort: { sum: -1 } },
    ])
    .toArray();
  return [one?.name, many[0].total${index}, report.length];
}`;

/** The same classes and calls, over the type `collection` of the module `from`. */
export function typedProject(collection: string, from: string): string {
  return [
    `import type { ${collection} } from '${from}';`,
    ...times(CLASSES, declaration),
    ...times(CLASSES, (index) => calls(index, collection)),
  ].join('\n');
}
