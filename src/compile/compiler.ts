import type { Compiler } from '../codecs/codec.js';
import { compileArrayReader, compileArrayWriter } from './array.js';
import { compileClassReader } from './class-reader.js';
import { compileClassWriter } from './class-writer.js';

/** V8 does not optimise a function much larger than this many fields make, and the plain engine is then faster. */
export const MAX_FIELDS = 200;

export const compiler: Compiler = {
  reader({ shape, read }) {
    if (shape.kind === 'array') return compileArrayReader(shape.element, read);
    const layout = shape.kind === 'class' ? shape.layout() : undefined;
    return layout && layout.fields.length <= MAX_FIELDS ? compileClassReader(layout, read) : undefined;
  },
  writer({ shape, write }) {
    if (shape.kind === 'array') return compileArrayWriter(shape.element, write);
    const layout = shape.kind === 'class' ? shape.layout() : undefined;
    return layout && layout.fields.length <= MAX_FIELDS ? compileClassWriter(layout, write) : undefined;
  },
};
