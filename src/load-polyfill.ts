import type { Temporal } from './values/temporal.js';

/** The polyfill is an ES module. Where `require` cannot load one, package.json names a CommonJS copy. */
export function loadPolyfill(): typeof Temporal {
  return (require('#temporal-polyfill') as { Temporal: typeof Temporal }).Temporal;
}
