// Which modules of the core are loaded with it, and which on first use.

import { readFileSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';
import { holdsMembers } from './split-kinds.mjs';

/**
 * Patterns for paths in src; the first that matches counts. A part loads those after it, and the core is all the rest.
 * What the core uses while it loads, or to declare a class, cannot be in a part.
 */
export const PARTS = {
  conversions: [
    /^(plain|streams|builders|ejson)\//,
    /^(engine\/(text|trees|print|validator)|compile\/tree|kinds\/traits|codecs\/alternatives|options\/on-error)$/,
  ],
  engine: [
    /^(plan|compile|engine)\//,
    /^(kinds\/(?!t$)|codecs\/(?!field-type$)|wire\/(?!element-type$))/,
    /^values\/(regexp|document|expansion|numbers|object-id|array|once|adopter)$/,
    /^(options\/naming|schema\/resolve-type)$/,
  ],
};

const OUTSIDE_CORE = /^(\.\.|cli|mongodb|query|class-transformer|lite|index|load-polyfill)(\/|$)/;

/** The modules that define the core's exports, which must exist as soon as it has loaded. */
const EXPORTING = Array.from(
  readFileSync('src/lite/index.ts', 'utf8').matchAll(/^export \{[^}]*\} from '\.\.\/(.*)\.js';/gm),
  ([, path]) => path,
);

const partOf = (path) => Object.keys(PARTS).find((part) => PARTS[part].some((pattern) => pattern.test(path)));

export function chunkOf(id) {
  const path = relative('src', id).replaceAll(sep, '/').replace(/\.ts$/, '');
  if (!isAbsolute(id) || OUTSIDE_CORE.test(path)) return null;
  return EXPORTING.includes(path) || holdsMembers(id) ? 'core' : (partOf(path) ?? 'core');
}
