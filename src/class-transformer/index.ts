import '../full/index.js';

export { fromClassTransformer } from './adopt.js';
export { toClassTransformer } from './teach.js';
