import { Decimal128, ObjectId } from 'bson';
import type { Layout } from '../codecs/class/layout.js';
import { type Codec, type CustomShape, nonNull } from '../codecs/codec.js';
import { recordCodec } from '../codecs/dictionary.js';
import { arrayCodec } from '../codecs/list.js';
import { wrongValue } from '../codecs/mismatch.js';
import { requiredFault } from '../codecs/nullable.js';
import type { Plan } from '../codecs/plan.js';
import { inspect } from '../engine/decode.js';
import { encodeValue } from '../engine/encode.js';
import { isMapped } from '../schema/declarations.js';
import type { TypeSpec } from '../schema/field-type.js';
import { t } from '../schema/t.js';
import { classOf, isInstance } from '../values/class.js';
import { isDocument } from '../values/document.js';
import { isMap, isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { classForm, hierarchyForm } from './classes.js';
import { dictionaryForm, listForm } from './containers.js';
import type { Form } from './form.js';
import { isSpelledAsText, leafForm } from './leaves.js';
import { isTagged, taggedForm } from './tagged.js';

/** A value with a codec of its own is spelled as the one type that it is stored as. */
const SPELLED_AS: Partial<Record<ElementType, TypeSpec>> = {
  [ElementType.String]: t.string,
  [ElementType.Boolean]: t.boolean,
  [ElementType.Int32]: t.int32,
  [ElementType.Double]: t.double,
  [ElementType.Int64]: t.int64,
  [ElementType.Decimal]: Decimal128,
  [ElementType.ObjectId]: ObjectId,
  [ElementType.Datetime]: t.date,
};

/** The JSON form of each codec of a plan. */
export class Forms {
  readonly #known = new WeakMap<Codec, Form>();

  constructor(protected readonly plan: Plan) {}

  readonly of = (codec: Codec): Form => {
    if (!this.#known.has(codec)) this.#known.set(codec, this.make(codec));
    return this.#known.get(codec)!;
  };

  protected make(codec: Codec): Form {
    const { plan } = this;
    const { shape } = codec;
    switch (shape.kind) {
      case 'nullable':
      case 'required':
        return withNullRule(this.of(shape.inner), shape.kind === 'required');
      case 'array':
      case 'set':
        return listForm(codec, () => this.of(shape.element), plan.options);
      case 'tuple':
        return listForm(codec, (index) => this.of(shape.members[index]), plan.options);
      case 'map':
      case 'record':
        return dictionaryForm(codec, () => this.of(shape.element), plan.options);
      case 'class':
        return this.ofClass(shape.layout());
      case 'hierarchy':
        return hierarchyForm(codec, shape.hierarchy, this.of, plan);
      case 'union':
        return this.#union(codec, shape.members);
      case 'custom':
        return this.#custom(codec, shape);
      case 'any':
        return this.#untyped(codec);
      default:
        return leafForm(codec, plan) ?? taggedForm(codec, plan);
    }
  }

  protected ofClass(layout: Layout): Form {
    return classForm(layout, this.of, this.plan);
  }

  /** A string is never taken for another type by its looks, so where two members would be strings, they name their type. */
  #union({ expected }: Codec, members: readonly Codec[]): Form {
    const forms = members.map(this.of);
    const texts =
      forms.filter((form) => form.takes('')).length +
      members.filter((member) => nonNull(member).shape.kind === 'enum').length;
    members.forEach((member, index) => {
      const isText =
        isSpelledAsText(nonNull(member)) ||
        (nonNull(member).shape.kind === 'custom' && forms[index].takes(''));
      if (texts > 1 && isText) forms[index] = taggedForm(member, this.plan);
    });
    return {
      takes: (json) => forms.some((form) => form.takes(json)),
      to(value, depth) {
        const form = forms[members.findIndex(({ accepts }) => accepts(value))];
        if (form === undefined) throw wrongValue(expected, value);
        return form.to(value, depth);
      },
      from(json, depth) {
        const asIs =
          isDocument(json) || Array.isArray(json) ? -1 : members.findIndex(({ accepts }) => accepts(json));
        const form = forms[asIs] ?? forms.find((candidate) => candidate.takes(json));
        if (form === undefined) throw wrongValue(expected, json);
        return form.from(json, depth);
      },
    };
  }

  #custom(codec: Codec, { class: type, isChecked }: CustomShape): Form {
    const { plan } = this;
    // Hooks and codecs are about storage. A mapped class has properties to show, and may have some to hide.
    if (type !== undefined && isMapped(type) && plan.schemaCodec(type).layout().members.length > 0) {
      return this.of(plan.schemaCodec(type));
    }
    const [storedType, ...others] = codec.storedTypes.filter(
      (candidate) => candidate !== ElementType.Int32 || codec.storedTypes.length === 1,
    );
    const spec = isChecked && others.length === 0 ? SPELLED_AS[storedType] : undefined;
    if (spec === undefined) return { ...taggedForm(codec, plan), takes: (json) => json !== null };
    const stored = plan.rootCodec(spec);
    const form = this.of(stored);
    return {
      takes: form.takes,
      to(value, depth) {
        const encoded = encodeValue(plan, codec, value);
        return encoded.type === ElementType.Null
          ? null
          : form.to(inspect(encoded, plan.options, stored.read), depth);
      },
      from(json, depth) {
        if (
          typeof json === 'object' &&
          (type === undefined
            ? !form.takes(json) &&
              !stored.accepts(json) &&
              codec.accepts(json) &&
              !isPlainObject(json) &&
              !Array.isArray(json)
            : isInstance(json, type))
        )
          return json;
        return inspect(encodeValue(plan, stored, form.from(json, depth)), plan.options, codec.read);
      },
    };
  }

  /** JSON stays as it is, and an instance shows its properties. Any other value names its type. */
  #untyped(codec: Codec): Form {
    const { plan } = this;
    const tagged = taggedForm(codec, plan);
    const list = listForm(arrayCodec(codec), () => form, plan.options);
    const dictionary = dictionaryForm(
      { ...recordCodec(codec), accepts: isDocument },
      () => form,
      plan.options,
    );
    const form: Form = {
      takes: () => true,
      to: (value, depth) => {
        if (isJsonPrimitive(value)) return value;
        if (Array.isArray(value)) return list.to(value, depth);
        if (typeof value === 'object' && isMapped(classOf(value!)))
          return this.of(plan.rootCodec(classOf(value!))).to(value, depth);
        if (!isMap(value) && !isPlainObject(value)) return tagged.to(value, depth);
        const json = dictionary.to(value, depth);
        if (isTagged(json))
          throw new Fault('INVALID_KEY', 'one of its keys would be read back as the name of a type');
        return json;
      },
      from(json, depth) {
        if (isJsonPrimitive(json)) return json;
        if (Array.isArray(json)) return list.from(json, depth);
        if (isTagged(json)) return tagged.from(json, depth);
        if (isPlainObject(json)) return dictionary.from(json, depth);
        // It is not JSON, so it is in its form in code, if it can be stored at all.
        encodeValue(plan, codec, json);
        return json;
      },
    };
    return form;
  }
}

function isJsonPrimitive(value: unknown): boolean {
  if (typeof value === 'string') return value.isWellFormed();
  return value === null || typeof value === 'boolean' || Number.isFinite(value);
}

function withNullRule(inner: Form, isRequired: boolean): Form {
  return {
    takes: (json) => json === null || inner.takes(json),
    to: (value, depth) => (value === null ? null : inner.to(value, depth)),
    from(json, depth) {
      if (json !== null) return inner.from(json, depth);
      if (isRequired) throw requiredFault('null');
      return null;
    },
  };
}
