import { BSON, type Collection } from 'mongodb';
import type { Field, Part } from '../../codecs/class/layout.js';
import { type Codec, nonNull } from '../../codecs/codec.js';
import { inspect } from '../../engine/decode.js';
import { encodeValue } from '../../engine/encode.js';
import { type Trees, encodeTree } from '../../engine/trees.js';
import { isMap, isPlainObject } from '../../values/recognise.js';
import { ElementType } from '../../wire/element-type.js';
import { Fault } from '../../wire/fault.js';
import { alternativesOf } from '../translate/places.js';

/** Where a value that is about to be inserted has its `_id`. */
export interface IdHolder {
  readonly codec: Codec;
  get(): unknown;
  /** Whether a document with `id` would be stored without one. */
  isMissing(id: unknown): boolean;
  /** False if the value cannot take it. */
  set(id: unknown): boolean;
}

export function isAbsent(id: unknown): id is null | undefined {
  return id === undefined || id === null;
}

/** Undefined if `value` has no place for one. */
export function idHolderOf({ plan }: Trees, root: Codec, value: object): IdHolder | undefined {
  const { shape } =
    root.shape.kind === 'hierarchy' && root.accepts(value) ? root.shape.hierarchy.codecToWrite(value) : root;
  if (shape.kind === 'class') {
    const layout = shape.layout();
    const field = layout.byKey.get('_id');
    return field?.key === '_id' ? fieldHolder(field, ownerOf(field, layout, value)) : undefined;
  }
  if (isMap(value)) {
    return {
      codec: plan.untyped,
      get: () => value.get('_id'),
      isMissing: isAbsent,
      set: (id) => (id === undefined ? value.delete('_id') : Boolean(value.set('_id', id))),
    };
  }
  if (!isPlainObject(value)) return undefined;
  return {
    codec: plan.untyped,
    get: () => value._id,
    isMissing: isAbsent,
    set: (id) => (id === undefined ? Reflect.deleteProperty(value, '_id') : Reflect.set(value, '_id', id)),
  };
}

/** `instance`, or the instance of an inline class in it, whichever has `field`. Undefined if that one is not set. */
function ownerOf(field: Field, { members }: Part, instance: unknown): object | undefined {
  if (typeof instance !== 'object' || instance === null) return undefined;
  if (members.includes(field)) return instance;
  for (const member of members) {
    const owner = member.kind === 'inlineClass' && ownerOf(field, member.part, member.access.get(instance));
    if (owner) return owner;
  }
  return undefined;
}

function fieldHolder({ codec, access, schema, isEmpty }: Field, owner: object | undefined): IdHolder {
  return {
    codec,
    get: () => owner && access.get(owner),
    isMissing: (id) => isAbsent(id) || (isEmpty?.(id) ?? false),
    set(id) {
      if (owner === undefined || access.set === undefined) return false;
      if (access.isDirect) return Reflect.set(owner, schema!.property, id);
      access.set(owner, id);
      return true;
    },
  };
}

/** A new key as the driver would make it, by the client's `pkFactory`. */
export function newKey(native: Collection): unknown {
  return native.db.options?.pkFactory?.createPk() ?? new BSON.ObjectId();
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
    throw cannotGenerate(codec, cause instanceof Fault ? cause.cause : cause);
  }
}

export function storesObjectId({ storedTypes }: Codec): boolean {
  return storedTypes.includes(ElementType.ObjectId);
}

/** Refuses to leave the `_id` to the server, if none of its `codecs` could read the ObjectId that would be made. */
export function checkServerId({ plan }: Trees, codecs: readonly Codec[]): void {
  const readsHex = (codec: Codec): boolean =>
    plan.options.objectIdAsHex && nonNull(codec).shape.kind === 'string';
  if (codecs.some((codec) => storesObjectId(codec) || readsHex(codec))) return;
  const reason = `the _id is not set, and under forceServerObjectId it would be an ObjectId, not ${codecs[0].expected}`;
  throw new Fault('REQUIRED', `${reason}; set it, or turn that option off`, { key: '_id' });
}

export function cannotGenerate({ expected }: Codec, cause?: unknown): Fault {
  const reason = `the _id is not set, and one that is ${expected} cannot be generated`;
  return new Fault('REQUIRED', reason, { key: '_id', cause });
}
