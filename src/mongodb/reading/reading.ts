import type { BSONSerializeOptions } from 'mongodb';
import type { CodecOptions } from '../../options/codec-options.js';
import { type RecordGuard, guardFor } from '../../options/on-error.js';
import { type Source, bsonOptionsOf } from '../driver/bson-options.js';
import type { Mapping } from '../mapping.js';
import type { Options } from '../translate/options.js';

/** What a cursor or a change stream keeps of its call's options. */
export interface Reading {
  readonly codecOptions: CodecOptions;
  readonly guard: RecordGuard;
  readonly signal: AbortSignal | undefined;
  /** For what is not a document of the collection, such as a plan. */
  readonly bsonOptions: BSONSerializeOptions;
}

export function readingOf(source: Source, { plan }: Mapping, options: Options): Reading {
  return {
    codecOptions: plan.options,
    guard: guardFor(options.onError),
    signal: options.signal as AbortSignal | undefined,
    bsonOptions: bsonOptionsOf(source, options),
  };
}
