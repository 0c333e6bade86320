import type { Constructor } from './arguments.js';
import { BINARY } from './binary.js';
import { IDS } from './ids.js';
import { NUMBERS } from './numbers.js';
import { SPECIAL } from './special.js';
import { TIME } from './time.js';

const ALL = { ...NUMBERS, ...TIME, ...IDS, ...BINARY, ...SPECIAL };

/** The functions that the old shell, mongosh and Compass accept or print, by name. */
export const CONSTRUCTORS: ReadonlyMap<string, Constructor> = new Map(
  Object.entries(ALL).flatMap(([names, constructor]) =>
    names.split(' ').map((name) => [name, constructor] as const),
  ),
);
