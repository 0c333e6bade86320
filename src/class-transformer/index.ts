import '../engine/raw-engine.js';

export { fromClassTransformer } from './adopt.js';
export { toClassTransformer } from './teach.js';
