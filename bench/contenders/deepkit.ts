import { getBSONDeserializer, getBSONSerializer } from '@deepkit/bson';
import {
  ReflectionKind,
  ReflectionVisibility,
  type Type,
  type TypeClass,
  mongoIdAnnotation,
} from '@deepkit/type';
import { release } from '../harness/environment';
import { Classes } from '../model/classes';
import { type Shape, translator } from '../model/shape';
import type { Contender } from './contender';

export const deepkit: Contender<Uint8Array> = {
  name: 'deepkit',
  description: `${release('@deepkit/bson')}: compiled codecs for classes, which hold ids as hex strings`,
  map(shape) {
    const classes = new Classes((id) => id.toHexString());
    const type = reflect(classes, shape);
    return {
      decode: getBSONDeserializer(undefined, type),
      encode: getBSONSerializer(undefined, type),
      hold: (document) => classes.instantiate(shape, document),
    };
  },
};

/** Builds the type objects that Deepkit's compiler plug-in would give it for these classes. */
function reflect(classes: Classes, root: Shape): Type {
  const mongoId: Type = { kind: ReflectionKind.string, annotations: {} };
  mongoIdAnnotation.register(mongoId.annotations!, true);

  return translator<Type>({
    scalars: {
      string: { kind: ReflectionKind.string },
      boolean: { kind: ReflectionKind.boolean },
      int32: { kind: ReflectionKind.number },
      double: { kind: ReflectionKind.number },
      date: { kind: ReflectionKind.class, classType: Date, types: [] },
      objectId: mongoId,
    },
    array: (element) => ({ kind: ReflectionKind.array, type: element }),
    document(shape, fields) {
      const parent: TypeClass = { kind: ReflectionKind.class, classType: classes.of(shape), types: [] };
      parent.types = fields.map(([name, type]) => ({
        kind: ReflectionKind.property,
        visibility: ReflectionVisibility.public,
        parent,
        name,
        type,
        ...(shape.sparse && { optional: true }),
      }));
      return parent;
    },
  })(root);
}
