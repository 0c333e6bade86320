import '../engine/raw-engine.js';

export { type Fragment, fragment } from './fragment.js';
export { toShell } from './shell/print.js';
export { type CompiledQuery, compileQuery, mql } from './templates.js';
export type { Expression } from './types/expression.js';
export type { Pipeline } from './types/pipeline.js';
export { type BoundQuery, unchecked } from './types/unchecked.js';
