import '../engine/raw-engine.js';

export { type CompiledQuery, compileQuery } from './compile-query.js';
export { type Fragment, fragment } from './fragment.js';
export { mql } from './mql.js';
export { toShell } from './shell/print.js';
export type { Expression } from './types/expression.js';
export type { Pipeline } from './types/pipeline.js';
export { type BoundQuery, unchecked } from './types/unchecked.js';
