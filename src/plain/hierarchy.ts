import type { Hierarchy } from '../plan/class/hierarchy.js';
import { propertyOf } from '../plan/class/layout.js';
import type { Codec, Planner } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import { type Class, nameOf } from '../values/class.js';
import { describe, literal, oneOf } from '../values/describe.js';
import { valueUnder } from '../values/document.js';
import { type PlainObject, isPlainObject } from '../values/recognise.js';
import { Fault } from '../wire/fault.js';
import type { Form, FormOf } from './form.js';

/** An instance of any class of a hierarchy, as an object with its tag. */
export function hierarchyForm(codec: Codec, hierarchy: Hierarchy, formOf: FormOf, planner: Planner): Form {
  const tagPropertyOf = (type: Class): string => propertyOf(planner.schemaCodec(type).layout().tag!);
  const key = tagPropertyOf(hierarchy.base);

  const taggedClass = (json: PlainObject): Class | undefined => {
    const isNamed = (type: Class): boolean =>
      hierarchy.classTagged(valueUnder(json, tagPropertyOf(type))) === type;
    const likely = hierarchy.classTagged(valueUnder(json, key));
    // A subclass may hold the tag in a property of its own, and then each must be asked.
    return likely !== undefined && isNamed(likely) ? likely : hierarchy.classes().find(isNamed);
  };

  const classToRead = (json: PlainObject): Class => {
    const type = taggedClass(json);
    if (type !== undefined) return type;
    const tag = valueUnder(json, key);
    if (tag === undefined && hierarchy.readsUntagged) return hierarchy.base;
    const expected = oneOf(hierarchy.tags().map(literal));
    throw new Fault('UNKNOWN_DISCRIMINATOR', `expected ${expected}, found ${describe(tag)}`, { key });
  };

  return {
    takes: (json) => isPlainObject(json) && taggedClass(json) !== undefined,
    to(instance, depth) {
      if (!codec.accepts(instance)) throw wrongValue(codec.expected, instance);
      return formOf(hierarchy.codecToWrite(instance as object)).to(instance, depth);
    },
    from(json, depth) {
      if (codec.accepts(json)) return json;
      if (!isPlainObject(json)) throw wrongValue(`an object for ${nameOf(hierarchy.base)}`, json);
      return formOf(planner.variantCodec(classToRead(json))).from(json, depth);
    },
  };
}
