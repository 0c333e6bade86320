import { compileFunction } from 'node:vm';

let serial = 0;

/**
 * Evaluates an expression as code of its own, which shares no type feedback with any other and which
 * tsx doesn't rewrite. The serial number keeps V8 from reusing what it compiled for the same text.
 */
export function evaluate<T>(expression: string): T {
  return compileFunction(`'use strict'; return ${expression}; // ${serial++}`)() as T;
}
