import type { BSONSerializeOptions } from 'mongodb';
import { type RecordGuard, guardFor } from '../../options/on-error.js';
import { type Source, bsonOptionsOf } from '../driver/bson-options.js';
import type { Options } from '../translate/options.js';

/** What a cursor or a change stream keeps of its call's options. */
export interface Reading {
  readonly guard: RecordGuard;
  readonly signal: AbortSignal | undefined;
  /** For what is not a document of the collection, such as a plan. */
  readonly bsonOptions: BSONSerializeOptions;
}

export function readingOf(source: Source, options: Options): Reading {
  return {
    guard: guardFor(options.onError),
    signal: options.signal as AbortSignal | undefined,
    bsonOptions: bsonOptionsOf(source, options),
  };
}
