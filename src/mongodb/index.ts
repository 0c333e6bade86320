import '../engine/raw-engine.js';

export type { Filter, Projection, Sort } from '../query/types/filter.js';
export type { Update } from '../query/types/update.js';
export { MappedCollection, mapCollection } from './collection.js';
export { MappedDatabase, mapDatabase } from './database.js';
export type { MappedAggregationCursor } from './reading/aggregation-cursor.js';
export type { MappedCursor } from './reading/cursor.js';
export type { MappedFindCursor } from './reading/find-cursor.js';
export type { BulkOperation, Projected } from './types.js';
export type { Change, MappedChangeStream } from './watching/change-stream.js';
