import { assemble } from '../codecs/class/assemble.js';
import type { Hierarchy } from '../codecs/class/hierarchy.js';
import { type Layout, type Part, propertyOf } from '../codecs/class/layout.js';
import { checkInstance } from '../codecs/class/write.js';
import type { Codec, Planner } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import { requiredFault } from '../codecs/nullable.js';
import { type Class, isInstance, nameOf } from '../values/class.js';
import { describe, literal, oneOf } from '../values/describe.js';
import { valueUnder } from '../values/document.js';
import { type PlainObject, isPlainObject, setOwn } from '../values/recognise.js';
import { Fault } from '../wire/fault.js';
import { deeper, under } from './containers.js';
import type { Form } from './form.js';
import { isTagged } from './tagged.js';

/** An instance as an object of its declared properties. An inline member stands under its property, as in code. */
export function classForm(layout: Layout, formOf: (codec: Codec) => Form, { options }: Planner): Form {
  const toObject = (part: Part, instance: unknown, depth: number): PlainObject => {
    checkInstance(part, instance, true);
    const inner = deeper(depth, options);
    const object: PlainObject = {};
    for (const member of part.members.filter(({ schema }) => !schema?.hidden)) {
      under(instance, propertyOf(member), () => {
        const value = member.access.get(instance);
        if (value === undefined) return;
        const isPart = member.kind === 'inlineClass';
        const json =
          value === null
            ? null
            : isPart
              ? toObject(member.part, value, inner)
              : formOf(member.codec).to(value, inner);
        setOwn(object, propertyOf(member), json);
      });
    }
    return object;
  };

  /** Puts the values into their slots, as a reader would. */
  const collect = (part: Part, json: unknown, values: unknown[], depth: number): void => {
    if (!isPlainObject(json)) throw wrongValue(`an object for ${nameOf(part.class)}`, json);
    const inner = deeper(depth, options);
    if (layout.unknownFields === 'error') checkKeys(part, json);
    for (const member of part.members) {
      // A getter's value comes back in a body that was made from `toPlain`.
      if (member.kind === 'field' && !member.isRead) continue;
      const value = valueUnder(json, propertyOf(member));
      under(json, propertyOf(member), () => {
        if (member.kind === 'field') {
          if (value !== undefined) values[member.slot] = formOf(member.codec).from(value, inner);
          else if (member.required) throw requiredFault('missing');
        } else if (value !== undefined && value !== null) {
          if (member.kind === 'inlineClass') collect(member.part, value, values, inner);
          else values[layout.fields.length] = formOf(member.codec).from(value, inner);
        }
      });
    }
  };

  return {
    takes: (json) => isPlainObject(json) && !isTagged(json),
    to: (instance, depth) => toObject(layout, instance, depth),
    from(json, depth) {
      if (isInstance(json, layout.class)) return json;
      const values: unknown[] = [];
      collect(layout, json, values, depth);
      return assemble(layout, values);
    },
  };
}

function checkKeys({ class: type, members }: Part, json: PlainObject): void {
  const key = Object.keys(json).find(
    (candidate) => !members.some((member) => propertyOf(member) === candidate),
  );
  if (key === undefined) return;
  throw new Fault('UNKNOWN_FIELD', `${nameOf(type)} has no such property, and unknownFields is 'error'`, {
    key,
  });
}

/** The property under which an object of the hierarchy has its tag. */
function tagPropertyOf(type: Class, planner: Planner): string {
  return propertyOf(planner.schemaCodec(type).layout().tag!);
}

export function hierarchyForm(
  codec: Codec,
  hierarchy: Hierarchy,
  formOf: (codec: Codec) => Form,
  planner: Planner,
): Form {
  const key = tagPropertyOf(hierarchy.base, planner);
  const classOf = (json: PlainObject): Class | undefined => {
    const tagged = hierarchy
      .classes()
      .find((type) => hierarchy.classTagged(valueUnder(json, tagPropertyOf(type, planner))) === type);
    return (
      tagged ?? (hierarchy.readsUntagged && valueUnder(json, key) === undefined ? hierarchy.base : undefined)
    );
  };
  return {
    takes: (json) =>
      isPlainObject(json) &&
      hierarchy.tags().length > 0 &&
      classOf(json) !== undefined &&
      (classOf(json) !== hierarchy.base || valueUnder(json, key) !== undefined),
    to(instance, depth) {
      if (!codec.accepts(instance)) throw wrongValue(codec.expected, instance);
      return formOf(hierarchy.codecToWrite(instance as object)).to(instance, depth);
    },
    from(json, depth) {
      if (codec.accepts(json)) return json;
      if (!isPlainObject(json)) throw wrongValue(`an object for ${nameOf(hierarchy.base)}`, json);
      const type = classOf(json);
      if (type !== undefined) return formOf(planner.variantCodec(type)).from(json, depth);
      const expected = oneOf(hierarchy.tags().map(literal));
      throw new Fault(
        'UNKNOWN_DISCRIMINATOR',
        `expected ${expected}, found ${describe(valueUnder(json, key))}`,
        { key },
      );
    },
  };
}
