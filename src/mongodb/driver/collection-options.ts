import type { CollectionOptions } from 'mongodb';
import type { CodecOptionsInit } from '../../options/codec-options.js';
import { isPlainObject } from '../../values/recognise.js';

// The driver's BSON options are not among these, since codec options take their place.
const NAMES = ['readConcern', 'readPreference', 'writeConcern', 'timeoutMS'] as const;

/** The driver's options that say where a collection reads, and how surely it reads and writes. */
export type DriverOptions = Pick<CollectionOptions, (typeof NAMES)[number]>;

/** Whether instances keep the bytes that they were read from, which `save` needs. They do unless this is false. */
export interface Tracking {
  track?: boolean;
}

/** Parts the options of `names` from the rest, which are codec options. */
function split(
  options: object | undefined,
  names: readonly string[],
): [object, CodecOptionsInit | undefined] {
  if (!isPlainObject(options)) return [{}, options];
  const entries = Object.entries(options);
  const partOf = (isNamed: boolean): object =>
    Object.fromEntries(entries.filter(([name]) => names.includes(name) === isNamed));
  return [partOf(true), partOf(false)];
}

export function splitDriverOptions(
  options: object | undefined,
): [DriverOptions, (CodecOptionsInit & Tracking) | undefined] {
  return split(options, NAMES);
}

export function splitTracking(options: object | undefined): [Tracking, CodecOptionsInit | undefined] {
  return split(options, ['track']);
}
