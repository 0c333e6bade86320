import type { CollectionOptions } from 'mongodb';
import type { CodecOptionsInit } from '../../options/codec-options.js';
import { isPlainObject } from '../../values/recognise.js';

// The driver's BSON options are not among these, since codec options take their place.
const NAMES = ['readConcern', 'readPreference', 'writeConcern', 'timeoutMS'] as const;

/** The driver's options that say where a collection reads, and how surely it reads and writes. */
export type DriverOptions = Pick<CollectionOptions, (typeof NAMES)[number]>;

/** Parts the options that are the driver's from the rest. */
export function splitOptions<Rest extends CodecOptionsInit>(
  options: Rest & DriverOptions,
): [DriverOptions, Rest] {
  if (!isPlainObject(options)) return [{}, options];
  const entries = Object.entries(options);
  const isDrivers = ([name]: [string, unknown]): boolean => NAMES.some((known) => known === name);
  const rest = Object.fromEntries(entries.filter((entry) => !isDrivers(entry)));
  return [Object.fromEntries(entries.filter(isDrivers)), rest as Rest];
}
