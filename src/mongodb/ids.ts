import { BSON, type Collection } from 'mongodb';
import type { Field } from '../codecs/class/layout.js';
import type { Codec } from '../codecs/codec.js';
import { inspect } from '../engine/decode.js';
import { encodeValue } from '../engine/encode.js';
import { type Trees, encodeTree } from '../engine/trees.js';
import { isMap, isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { alternativesOf } from './translate/places.js';

/** Where a value that is about to be inserted has its `_id`. */
export interface IdHolder {
  readonly codec: Codec;
  get(): unknown;
  /** False if the value cannot take it. */
  set(id: unknown): boolean;
}

/** Undefined if `value` has no place for one. */
export function idHolderOf({ plan }: Trees, root: Codec, value: object): IdHolder | undefined {
  const { shape } =
    root.shape.kind === 'hierarchy' && root.accepts(value) ? root.shape.hierarchy.codecToWrite(value) : root;
  if (shape.kind === 'class') {
    const layout = shape.layout();
    const field = layout.byKey.get('_id');
    return field?.key === '_id' && layout.members.includes(field) ? fieldHolder(field, value) : undefined;
  }
  const codec = plan.untyped;
  if (isMap(value))
    return {
      codec,
      get: () => value.get('_id'),
      set: (id) => (id === undefined ? value.delete('_id') : Boolean(value.set('_id', id))),
    };
  if (!isPlainObject(value)) return undefined;
  return {
    codec,
    get: () => value._id,
    set: (id) => (id === undefined ? Reflect.deleteProperty(value, '_id') : Reflect.set(value, '_id', id)),
  };
}

function fieldHolder({ codec, access }: Field, instance: object): IdHolder {
  return {
    codec,
    get: () => access.get(instance),
    set(id) {
      if (access.set === undefined || (Object.isFrozen(instance) && access.isDirect)) return false;
      access.set(instance, id);
      return true;
    },
  };
}

/** A new key as the driver would make it, by the client's `pkFactory`. */
export function newKey(native: Collection): unknown {
  return (native as Partial<Collection>).db?.options?.pkFactory?.createPk() ?? new BSON.ObjectId();
}

/** A new `_id` of the type that `codec` declares: from the client's factory, or else a random UUID. */
export function newId({ plan }: Trees, codec: Codec, native: Collection): unknown {
  const key = newKey(native);
  const [{ shape, storedTypes }] = alternativesOf(codec);
  // An object is made afresh by the codec, so that it is of the class that was declared.
  if (typeof key !== 'object' && shape.kind !== 'custom' && codec.accepts(key)) return key;
  const made = encodeTree(plan, key);
  try {
    const isUuid =
      !storedTypes.includes(made.type) && storedTypes.includes(ElementType.Binary) && shape.kind !== 'bytes';
    if (!isUuid) return inspect(made, plan.options, codec.read);
    const uuid = new BSON.UUID();
    if (shape.kind === 'uuidString') return uuid.toHexString();
    return inspect(
      encodeValue(plan, shape.kind === 'uuid' ? codec : plan.untyped, uuid),
      plan.options,
      codec.read,
    );
  } catch (cause) {
    const reason = `the _id is not set, and one that is ${codec.expected} cannot be generated`;
    throw new Fault('REQUIRED', reason, { key: '_id', cause: cause instanceof Fault ? cause.cause : cause });
  }
}
