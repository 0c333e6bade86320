// What every entry point but `lite` brings with it.

// Compilers record `design:type` only if this is loaded before the decorated class is.
import 'reflect-metadata';
import { offerPolyfill } from '../values/temporal.js';
import { loadPolyfill } from './load-polyfill.js';

offerPolyfill(loadPolyfill);

// Without an export, rolldown takes a file of this package for CommonJS.
// oxlint-disable-next-line typescript/no-useless-empty-export
export {};
