import type { DocumentType } from '../../api/marshal.js';
import { BsonMapperError } from '../../errors.js';
import type { StreamOptions } from '../../streams/source.js';

/** The words are those of the list that users see. */
export type CollectionKind = 'ordinary' | 'system' | 'oplog' | 'time series' | 'view' | 'metadata only';

/** A collection of an archive or of a dump folder. */
export interface Collection {
  /** Empty for the oplog, which belongs to none. */
  readonly database: string;
  readonly name: string;
  readonly kind: CollectionKind;
}

/** An archive or a dump folder. */
export interface Backup {
  readonly collections: readonly Collection[];
  /** It can be called once. */
  read<T>(
    chosen: readonly Collection[],
    type: DocumentType<T>,
    options: StreamOptions,
  ): AsyncIterable<{ readonly collection: Collection; readonly document: T }>;
}

/** As `shop.orders`. */
export function namespaceOf({ database, name }: Pick<Collection, 'database' | 'name'>): string {
  return database === '' ? name : `${database}.${name}`;
}

/** Puts `place` before the message of an error in the data, since a document's index counts only within it. */
export function placed<E>(error: E, place: string): E {
  if (error instanceof BsonMapperError) error.message = `${place}: ${error.message}`;
  return error;
}
