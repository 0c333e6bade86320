import type { Class, CodecOptionsInit } from '../../../dist/index.js';
import { type MappedCollection, mapCollection } from '../../../dist/mongodb.js';

/** A mapped collection on a stand-in for the driver that sends nothing, and whose `findOne` gives `stored`. */
export function collectionOf(
  type: Class | undefined,
  stored?: Uint8Array,
  options?: CodecOptionsInit,
): MappedCollection<any> {
  const native = {
    dbName: 'bench',
    namespace: 'bench.growth',
    bsonOptions: {},
    findOneAndUpdate() {},
    findOne: async () => stored ?? null,
    updateOne: async () => ({ acknowledged: true, matchedCount: 1 }),
    aggregate: (pipeline: object[]) => ({ pipeline, addStage: (stage: object) => pipeline.push(stage) }),
  };
  return mapCollection<any>(native as never, type!, options);
}
