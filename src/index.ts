// Compilers record `design:type` only if this is loaded before the decorated class is.
import 'reflect-metadata';
import { loadPolyfill } from './load-polyfill.js';
import { offerPolyfill } from './values/temporal.js';

export * from './lite/index.js';

offerPolyfill(loadPolyfill);
