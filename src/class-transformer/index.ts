// For reflect-metadata and the Temporal polyfill.
import '../index.js';

export { fromClassTransformer } from './adopt.js';
export { toClassTransformer } from './teach.js';
