// Which modules of the core are loaded with it, and which on first use.

import { readFileSync } from 'node:fs';
import { isAbsolute, relative, sep } from 'node:path';

/** Patterns for paths in src. What the core uses while it loads cannot be in a part. */
export const PARTS = {
  conversions: [
    /^(plain|streams|builders|ejson)\//,
    /^(engine\/(text|trees|print)|compile\/tree|plan\/tree-read)$/,
  ],
  engine: [
    /^(plan|compile|engine)\//,
    /^wire\/(reader|writer|pool|staging|ascii|utf8-decode|key-cache|extent|elements|check|locate|report)$/,
    /^(values\/(regexp|document|expansion)|kinds\/(special|by-class|regexp)|schema\/resolve-type)$/,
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
  return EXPORTING.includes(path) ? 'core' : (partOf(path) ?? 'core');
}
