import type { Compiler } from '../codecs/codec.js';
import { compileReader } from './reader.js';
import { compileWriter } from './writer.js';

/** V8 does not optimise a function much larger than this many fields make, and the plain engine is then faster. */
export const MAX_FIELDS = 200;

export const compiler: Compiler = {
  reader: (layout, plain) => (layout.fields.length > MAX_FIELDS ? undefined : compileReader(layout, plain)),
  writer: (layout, plain) => (layout.fields.length > MAX_FIELDS ? undefined : compileWriter(layout, plain)),
};
