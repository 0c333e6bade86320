import { CodecOptions, defineType, marshal, t, unmarshal } from '../../dist/index.js';
import { Classes } from '../model/classes';
import { type Shape, translator } from '../model/shape';
import type { Contender } from './contender';

export const ours: Contender<Uint8Array> = {
  name: 'ours',
  description: 'bson-mapper as built, with default options: unmarshal(bytes, Class) and marshal(instance)',
  map(shape) {
    const { Class, hold } = define(shape);
    return { decode: (bytes) => unmarshal(bytes, Class), encode: (instance) => marshal(instance), hold };
  },
};

export const oursUncompiled: Contender<Uint8Array> = {
  name: 'uncompiled',
  description: 'the same calls with a CodecOptions of { compile: false }',
  map(shape) {
    const { Class, hold } = define(shape);
    const options = new CodecOptions({ compile: false });
    return {
      decode: (bytes) => unmarshal(bytes, Class, options),
      encode: (instance) => marshal(instance, options),
      hold,
    };
  },
};

export function define(root: Shape) {
  const classes = new Classes(root.hasStringIds ? String : undefined);
  // The classes are made at run time, so the compiler has no properties to check these types against.
  translator<any>({
    scalars: {
      string: t.string,
      boolean: t.boolean,
      int32: t.int32,
      double: t.double,
      date: t.date,
      objectId: root.hasStringIds ? t.objectIdString : t.objectId,
    },
    array: (element) => t.array(element),
    document: (shape, fields) => defineType(classes.of(shape), Object.fromEntries(fields)),
  })(root);
  return { Class: classes.of(root), hold: (document: object) => classes.instantiate(root, document) };
}
