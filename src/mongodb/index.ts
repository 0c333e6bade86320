import '../engine/raw-engine.js';

export type { Filter, Projection, Sort } from '../query/types/filter.js';
export type { Update } from '../query/types/update.js';
export type { MappedAggregationCursor } from './aggregation-cursor.js';
export type { Change, MappedChangeStream } from './change-stream.js';
export { type MappedCollection, mapCollection } from './collection.js';
export type { MappedCursor } from './cursor.js';
export { type MappedDatabase, mapDatabase } from './database.js';
export type { MappedFindCursor } from './find-cursor.js';
export type { BulkOperation, Projected } from './types.js';
