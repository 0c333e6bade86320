import type { Collection, CollectionKind } from './collection.js';

/** What matters here of the JSON that mongodump writes for each collection. */
export interface Metadata {
  readonly collectionName?: unknown;
  readonly options?: { readonly viewOn?: unknown; readonly timeseries?: unknown } | null;
}

/** Before MongoDB 8.3, the data of a time series is dumped under its name with a prefix. */
export function withoutBuckets(name: string): string {
  return name.replace(/^system\.buckets\./, '');
}

export function describeCollection(database: string, name: string, { options }: Metadata): Collection {
  return { database, name, kind: kindOf(database, name, options) };
}

/** The oplog has no metadata, old tools wrote some that is not JSON, and documents can be read without it. */
export function parseMetadata(json: string): Metadata {
  try {
    return JSON.parse(json) ?? {};
  } catch {
    return {};
  }
}

function kindOf(database: string, name: string, options: Metadata['options']): CollectionKind {
  if (database === '') return 'oplog';
  if (options?.timeseries) return 'time series';
  // Not by its `type`, which is still "view" when --viewsAsCollections has dumped its documents.
  if (options?.viewOn) return 'view';
  const isSystem = database === 'config' || database === 'local' || /^(\$admin\.)?system\./.test(name);
  return isSystem ? 'system' : 'ordinary';
}
