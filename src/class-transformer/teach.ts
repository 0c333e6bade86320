import {
  type ClassConstructor,
  type ClassTransformOptions,
  Exclude,
  Transform,
  TransformationType,
  Type,
  instanceToInstance,
  instanceToPlain,
  plainToInstance,
} from 'class-transformer';
import { type Layout, type Member, propertyOf } from '../codecs/class/layout.js';
import { type Codec, childrenOf, nonNull } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { planFor } from '../engine/plans.js';
import { DecodeError, EncodeError, formatPath } from '../errors.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import type { Form } from '../plain/form.js';
import { Forms } from '../plain/forms.js';
import { isMapped } from '../schema/declarations.js';
import { type Class, classOf, isInstance } from '../values/class.js';
import { valueUnder } from '../values/document.js';
import { type PlainObject, isDate, isPlainObject } from '../values/recognise.js';
import { Fault, within } from '../wire/fault.js';
import { toEncodeError, toValueDecodeError } from '../wire/report.js';
import { copyOf } from './copy.js';
import { type TypeRecord, applies, decoratorsOf } from './store.js';

/** What class-transformer gets right with no help. */
const NATIVE = new Set([
  'string',
  'boolean',
  'number',
  'int32',
  'double',
  'int64Number',
  'enum',
  'objectIdString',
  'uuidString',
]);

const taught = new WeakSet<Class>();

/**
 * Makes `plainToInstance` and `instanceToPlain` right for a mapped class and for those that it holds, and
 * returns it. Ids, decimals, bigints, UUIDs, Maps and Sets then take the forms of `toPlain`, and survive.
 */
export function toClassTransformer<C extends Class>(type: C, options?: CodecOptionsInit): C {
  const plan = planFor(options);
  teachAll(type, new DelegatingForms(plan), plan);
  return type;
}

function teachAll(type: Class, forms: DelegatingForms, plan: Plan): void {
  const reached = new Set([plan.rootCodec(type), plan.schemaCodec(type)]);
  for (const { shape } of reached) {
    for (const child of childrenOf(shape)) reached.add(child);
    if (shape.kind !== 'class') continue;
    const layout = shape.layout();
    for (const member of layout.members)
      if (member.kind === 'inlineClass') reached.add(plan.schemaCodec(member.part.class));
    if (taught.has(layout.class)) continue;
    taught.add(layout.class);
    for (const member of layout.members) if (member !== layout.tag) teach(layout.class, member, forms, plan);
  }
}

function teach(owner: Class, member: Member, forms: DelegatingForms, plan: Plan): void {
  const { property, hidden } = member.schema!;
  const decorators = decoratorsOf(owner, property);
  // A property has one @Exclude, so this one must also do the work of the one that it replaces.
  if (hidden)
    Exclude({ toPlainOnly: true, toClassOnly: applies(decorators.exclude, 'toClassOnly') })(
      owner.prototype,
      property,
    );

  // A transform that is already there is the user's own answer, or was given to a base class.
  const directions = [TransformationType.PLAIN_TO_CLASS, TransformationType.CLASS_TO_PLAIN];
  if (directions.some((direction) => decorators.transforms(direction).length > 0)) return;
  const codec = member.kind === 'inlineClass' ? plan.schemaCodec(member.part.class) : member.codec;
  if (isNative(codec, decorators.type)) return;

  const convert = (direction: 'to' | 'from', value: unknown, options: ClassTransformOptions): unknown => {
    if (value === undefined || value === null) return value;
    try {
      return forms.under(options, () => forms.of(codec)[direction](value, 0));
    } catch (error) {
      throw (direction === 'to' ? toEncodeError : toValueDecodeError)(within(error, {}, property));
    }
  };
  const name = decorators.expose?.name ?? property;
  // Before a transform runs, class-transformer would call the value's constructor, which makes a new id or
  // throws. Made a boolean, the value is left alone, and the transform reads it from the source.
  Type((help) => (isInstance(help?.newObject, owner) ? Boolean : undefined) as Function)(
    owner.prototype,
    property,
  );
  Transform(
    ({ obj, options, type }) =>
      type === TransformationType.CLASS_TO_CLASS
        ? copyOf(obj[property], obj, (instance) => forms.copy(instance, options))
        : convert('from', name in obj ? obj[name] : obj[property], options),
    { toClassOnly: true },
  )(owner.prototype, property);
  Transform(({ value, options }) => convert('to', value, options), { toPlainOnly: true })(
    owner.prototype,
    property,
  );
}

/** With a `@Type`, class-transformer also manages dates and nested classes. */
function isNative(codec: Codec, type: TypeRecord | undefined): boolean {
  const { shape } = nonNull(codec);
  if (shape.kind === 'array' || shape.kind === 'union')
    return childrenOf(shape).every((child) => isNative(child, type));
  if (type === undefined) return NATIVE.has(shape.kind);
  if (shape.kind === 'hierarchy') return choosesSubclass(type);
  return NATIVE.has(shape.kind) || shape.kind === 'date' || shape.kind === 'class';
}

/** A `@Type` that names one class has a subclass's instance taken for that class, whatever the subclass hides. */
function choosesSubclass({ typeFunction, options }: TypeRecord): boolean {
  return options?.discriminator !== undefined || (typeFunction?.length ?? 0) > 0;
}

/** The forms of `toPlain`, except that an instance goes back to class-transformer, whose decorators on it then apply. */
class DelegatingForms extends Forms {
  #options: ClassTransformOptions = {};

  /** Runs `convert` with the options of the call that class-transformer is serving. */
  under(options: ClassTransformOptions, convert: () => unknown): unknown {
    const outer = this.#options;
    this.#options = options;
    try {
      return convert();
    } finally {
      this.#options = outer;
    }
  }

  /** class-transformer can copy only what `new Class()` makes. */
  copy(instance: object, options: ClassTransformOptions): object {
    const type = classOf(instance);
    if (type === undefined || !isMapped(type)) return instance;
    if (this.plan.schemaCodec(type).layout().create !== undefined) return instance;
    this.#meet(type);
    return instanceToInstance(instance, options);
  }

  /** No declaration leads to a class in an untyped place, or to a subclass that was loaded later. */
  #meet(type: Class): void {
    if (!taught.has(type)) teachAll(type, this, this.plan);
  }

  protected override make(codec: Codec): Form {
    const form = super.make(codec);
    // class-transformer leaves a date a date.
    return codec.shape.kind === 'date' || codec.shape.kind === 'any'
      ? { ...form, to: (value, depth) => (isDate(value) ? value : form.to(value, depth)) }
      : form;
  }

  protected override ofClass(layout: Layout): Form {
    const own = super.ofClass(layout);
    const { class: type, tag } = layout;
    this.#meet(type);
    const tagKey = tag && propertyOf(tag);
    return {
      takes: own.takes,
      to: (instance) => {
        // A field may hold a plain object, in which class-transformer would find no decorators.
        const source = isPlainObject(instance)
          ? Object.create(type.prototype, Object.getOwnPropertyDescriptors(instance))
          : instance;
        const plain = nested(() => instanceToPlain(source, this.#options));
        const value = tag?.access.get(instance as object);
        return value === undefined ? plain : { [tagKey!]: value, ...plain };
      },
      from: (json, depth) => {
        if (!isPlainObject(json)) return own.from(json, depth);
        const isBareTag =
          tag !== undefined && tag.schema === undefined && valueUnder(json, tagKey!) !== undefined;
        const source: PlainObject = isBareTag
          ? Object.fromEntries(Object.entries(json).filter(([key]) => key !== tagKey))
          : json;
        return nested(() => plainToInstance(type as ClassConstructor<object>, source, this.#options));
      },
    };
  }
}

/** An error of an inner instance becomes a fault again, so that its path goes on growing. */
function nested<T>(convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof DecodeError || error instanceof EncodeError)) throw error;
    const fault = new Fault(error.code, reasonOf(error), { cause: error.cause });
    fault.path.push(...error.path);
    throw fault;
  }
}

/** The message after the colon that follows the path, whose keys may hold colons of their own. */
function reasonOf({ message, path }: DecodeError | EncodeError): string {
  return message.replace(formatPath(path), '').replace(/^.*?: /, '');
}
