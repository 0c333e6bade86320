import type { Field, Layout } from '../codecs/class/layout.js';
import type { Codec } from '../codecs/codec.js';
import { planFor } from '../engine/plans.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import type { Class } from '../values/class.js';
import { ALL_TYPES, ElementType, typeName } from '../wire/element-type.js';

type JsonSchema = Record<string, unknown>;

/** `$jsonSchema` has no references, so a class is spelled out wherever it is used, until there are this many fields. */
const MAX_FIELDS = 5000;
/** Each class is two to six levels of the validator, and a server takes a hundred. */
const MAX_NESTED_CLASSES = 12;

/**
 * A schema for `{ validator: { $jsonSchema } }` that accepts all that `marshal` writes for `type`.
 * Where a class contains itself, the inner one is only required to be a document.
 */
export function toJsonSchema(type: Class, options?: CodecOptionsInit): JsonSchema {
  return new Describer().describe(planFor(options).rootCodec(type));
}

class Describer {
  /** The classes that are being spelled out, outermost first. */
  readonly #open: Class[] = [];
  #fields = 0;

  describe(codec: Codec): JsonSchema {
    const { shape, storedTypes } = codec;
    const own = ofTypes(storedTypes);
    switch (shape.kind) {
      case 'nullable':
        return orNull(this.describe(shape.inner));
      case 'required':
        return shape.inner.shape.kind === 'custom' && shape.inner.shape.isChecked
          ? own
          : this.describe(shape.inner);
      case 'identity':
        return this.describe(shape.inner);
      case 'enum':
        return { enum: [...shape.values] };
      case 'array':
      case 'set':
        return { ...own, items: this.describe(shape.element) };
      case 'tuple': {
        const { length } = shape.members;
        const items = length > 0 && { items: shape.members.map((member) => this.describe(member)) };
        return { ...own, ...items, minItems: length, maxItems: length };
      }
      case 'map':
      case 'record':
        return { ...own, additionalProperties: this.describe(shape.element) };
      case 'union':
        return this.#anyOf(shape.members);
      case 'hierarchy':
        return this.#open.includes(shape.hierarchy.base)
          ? own
          : this.#anyOf(shape.hierarchy.writableCodecs());
      case 'class':
        return { ...own, ...this.#class(shape.layout()) };
      case 'custom':
        // An encoder may give null, and a hook anything.
        return shape.isChecked ? orNull(own) : {};
      default:
        return own;
    }
  }

  #anyOf(codecs: readonly Codec[]): JsonSchema {
    const anyOf = codecs.map((codec) => this.describe(codec));
    if (anyOf.length === 0) return { not: {} };
    return anyOf.length === 1 ? anyOf[0] : { anyOf };
  }

  #class(layout: Layout): JsonSchema {
    const { class: type, fields, members, tag, byKey } = layout;
    const isRoot = this.#open.length === 0;
    if (this.#open.includes(type) || this.#open.length >= MAX_NESTED_CLASSES || this.#fields > MAX_FIELDS)
      return {};
    this.#fields += fields.length;
    this.#open.push(type);
    const known = fields.map((field) => [
      field.key,
      field === tag ? tagSchema(field) : this.describe(field.codec),
    ]);
    const others = this.#otherKeys(layout);
    this.#open.pop();

    // The server adds an `_id`, and an older document may still have an alias.
    const tolerated = others === undefined ? [] : [...(isRoot ? ['_id'] : []), ...byKey.keys()];
    const properties = Object.fromEntries([...tolerated.map((key) => [key, {}]), ...known]);
    // The fields of an inline instance are all missing when it is.
    const required = fields
      .filter((field) =>
        field === tag ? tagsOf(field).length > 0 : field.required && members.includes(field),
      )
      .map(({ key }) => key);
    return {
      ...(required.length > 0 && { required }),
      properties,
      ...(others !== undefined && { additionalProperties: others }),
    };
  }

  /** What may stand under a key that no field declares: false for nothing, undefined for anything. */
  #otherKeys({ inlineMap, unknownFields }: Layout): JsonSchema | false | undefined {
    if (inlineMap !== undefined) return this.describe(inlineMap.element);
    return unknownFields === 'error' ? false : undefined;
  }
}

function tagsOf({ codec: { shape } }: Field): readonly unknown[] {
  return shape.kind === 'enum' ? shape.values : [];
}

/** C#'s array of tags is written back as it was read. */
function tagSchema(field: Field): JsonSchema {
  const tags = tagsOf(field);
  return tags.length === 0 ? { not: {} } : { anyOf: [{ enum: [...tags] }, { bsonType: 'array' }] };
}

function ofTypes(types: readonly ElementType[]): JsonSchema {
  // Every type, or every type but null, is not worth listing.
  if (types.length >= ALL_TYPES.length - 1) return {};
  const names = types.map(typeName);
  return { bsonType: names.length === 1 ? names[0] : names };
}

/** A keyword for documents or arrays says nothing about null, so only what lists types or values must change. */
function orNull(schema: JsonSchema): JsonSchema {
  const {
    bsonType,
    enum: values,
    anyOf,
  } = schema as { bsonType?: string | string[]; enum?: unknown[]; anyOf?: JsonSchema[] };
  const nothing = typeName(ElementType.Null);
  if (bsonType !== undefined) return { ...schema, bsonType: [...new Set([bsonType, nothing].flat())] };
  if (values !== undefined) return { enum: [...new Set([...values, null])] };
  if (anyOf !== undefined) return { anyOf: [...anyOf, { bsonType: nothing }] };
  return 'not' in schema ? { bsonType: nothing } : schema;
}
