import 'reflect-metadata';
import { type Document, deserialize, serialize } from 'bson';
import { Transform, Type, instanceToPlain, plainToInstance } from 'class-transformer';
import { release } from '../harness/environment';
import { Classes } from '../model/classes';
import { type Shape, translator } from '../model/shape';
import type { Contender } from './contender';

export const classTransformer: Contender<Uint8Array> = {
  name: 'class-transformer',
  description: `bson with ${release('class-transformer')}: plainToInstance and instanceToPlain, ids kept whole`,
  map(shape) {
    const classes = new Classes();
    decorate(classes, shape);
    const Class = classes.of(shape);
    const restoreIds = idRestorer(shape);
    return {
      decode: (bytes) => plainToInstance(Class, deserialize(bytes)),
      encode(instance: Document) {
        const plain = instanceToPlain(instance);
        return serialize(restoreIds ? restoreIds(plain, instance) : plain);
      },
      hold: (document) => classes.instantiate(shape, document),
    };
  },
};

function decorate(classes: Classes, root: Shape): void {
  translator<PropertyDecorator[]>({
    scalars: {
      string: [],
      boolean: [],
      int32: [],
      double: [],
      date: [Type(() => Date)],
      objectId: [
        // Left alone, class-transformer would call `new ObjectId()` and so make up another id.
        Transform(({ obj, key }) => obj[key], { toClassOnly: true }),
        // It takes apart any object that a transform returns, so the id is put back afterwards.
        Transform(() => null, { toPlainOnly: true }),
      ],
    },
    array: (element) => element,
    document(shape, fields) {
      const Class = classes.of(shape);
      for (const [key, decorators] of fields) {
        for (const decorator of decorators) decorator(Class.prototype, key);
      }
      return [Type(() => Class)];
    },
  })(root);
}

/** Copies ids from an instance to its plain form. There is none for a type that holds no ids. */
type IdRestorer = ((plain: any, held: any) => any) | undefined;

const idRestorer = translator<IdRestorer>({
  scalars: {
    string: undefined,
    boolean: undefined,
    int32: undefined,
    double: undefined,
    date: undefined,
    objectId: (_, id) => id,
  },
  array: (restore) =>
    restore && ((plain, held: unknown[]) => held.map((item, at) => restore(plain?.[at], item))),
  document(_, fields) {
    const withIds = fields.flatMap(([key, restore]) => (restore ? [{ key, restore }] : []));
    if (withIds.length === 0) return undefined;
    return (plain, held) => {
      for (const { key, restore } of withIds) plain[key] = held[key] && restore(plain[key], held[key]);
      return plain;
    };
  },
});
