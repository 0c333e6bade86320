import type { Collection, Db } from 'mongodb';
import { typeAndOptions } from '../../schema/type-and-options.js';
import type { Class } from '../../values/class.js';
import { explains } from '../driver/raw.js';
import { type Mapping, sentFilter } from '../mapping.js';
import type { Options } from '../translate/options.js';
import { MappedAggregationCursor } from './aggregation-cursor.js';
import { Aggregation } from './aggregation.js';
import { MappedFindCursor } from './find-cursor.js';
import { readingOf } from './reading.js';
import { askingForBytes, decoderFor, returning } from './result-form.js';

export function find(native: Collection, mapping: Mapping, filter: unknown, options: Options): unknown {
  const { sent, form } = returning(mapping, options);
  const reading = readingOf(native, mapping, options);
  return new MappedFindCursor(native.find(sentFilter(mapping, filter), sent), mapping, form, reading);
}

export async function findOne(
  native: Collection,
  collection: Mapping,
  filter: unknown,
  options: Options,
): Promise<unknown> {
  const mapping = collection.under(options);
  const { sent, form } = returning(mapping, options);
  const bytes: unknown = await native.findOne(sentFilter(mapping, filter), sent);
  return bytes && decoderFor(mapping, form)(bytes as Uint8Array);
}

/** `first` and `second` are the class of the results, which may be left out, and the options. */
export function aggregate(
  native: Collection | Db,
  mapping: Mapping,
  pipeline: unknown,
  first: object | undefined,
  second: object | undefined,
): unknown {
  const [type, options = {}] = typeAndOptions(first as Options, second as Options);
  const aggregation = new Aggregation(mapping.under(options), {
    database: 'dbName' in native ? native.dbName : native.databaseName,
    results: type && mapping.under(options).as(type as Class),
    isExplained: explains(options),
    tagInFilter: Boolean(options.tagInFilter),
  }).followedBy(pipeline);
  const reading = readingOf(native, mapping, options);
  const cursor = native.aggregate(aggregation.stages, askingForBytes(mapping, options));
  return new MappedAggregationCursor(cursor, aggregation, reading);
}
