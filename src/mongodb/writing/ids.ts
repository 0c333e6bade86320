import { BSON, type Collection } from 'mongodb';
import { alternativesOf } from '../../codecs/alternatives.js';
import { type Codec, nonNull } from '../../codecs/codec.js';
import { inspect } from '../../engine/decode.js';
import { encodeValue } from '../../engine/encode.js';
import { type Trees, encodeTree } from '../../engine/trees.js';
import { traitsOf } from '../../kinds/traits.js';
import { ElementType } from '../../wire/element-type.js';
import { Fault } from '../../wire/fault.js';

/** A new key as the driver would make it, by the client's `pkFactory`. */
export function newKey(native: Collection): unknown {
  return native.db.options?.pkFactory?.createPk() ?? new BSON.ObjectId();
}

/** A new `_id` of the type that `codec` declares: from the client's factory, or else a random UUID. */
export function newId({ plan }: Trees, codec: Codec, native: Collection): unknown {
  const key = newKey(native);
  const [first] = alternativesOf(codec);
  const { shape, storedTypes } = first;
  // An object is made afresh by the codec, so that it is of the class that was declared.
  if (typeof key !== 'object' && shape.kind !== 'custom' && codec.accepts(key)) return key;
  const made = encodeTree(plan, key);
  try {
    const isUuid = !storedTypes.includes(made.type) && storedTypes.includes(ElementType.Binary);
    if (!isUuid) return inspect(made, plan.options, codec.read);
    const id = traitsOf(first).newId?.();
    if (id === undefined)
      return inspect(encodeValue(plan, plan.untyped, new BSON.UUID()), plan.options, codec.read);
    return inspect(encodeValue(plan, codec, id), plan.options, codec.read);
  } catch (cause) {
    throw cannotGenerate(codec, cause instanceof Fault ? cause.cause : cause);
  }
}

export function storesObjectId({ storedTypes }: Codec): boolean {
  return storedTypes.includes(ElementType.ObjectId);
}

/** Refuses to leave the `_id` to the server, if none of its `codecs` could read the ObjectId that would be made. */
export function checkServerId(codecs: readonly Codec[]): void {
  if (
    codecs.some(
      (codec) => storesObjectId(codec) || nonNull(codec).shape.alsoReads?.includes(ElementType.ObjectId),
    )
  )
    return;
  const reason = `the _id is not set, and under forceServerObjectId it would be an ObjectId, not ${codecs[0].expected}`;
  throw new Fault('REQUIRED', `${reason}; set it, or turn that option off`, { key: '_id' });
}

export function cannotGenerate({ expected }: Codec, cause?: unknown): Fault {
  const reason = `the _id is not set, and one that is ${expected} cannot be generated`;
  return new Fault('REQUIRED', reason, { key: '_id', cause });
}
