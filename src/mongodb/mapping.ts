import { BSON } from 'mongodb';
import type { Codec } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { decode, decodeRecord } from '../engine/decode.js';
import { Trees, storedAs } from '../engine/trees.js';
import type { Stored } from '../raw/binding.js';
import { schemaOf } from '../schema/schema.js';
import type { Class } from '../values/class.js';
import type { Document } from '../values/document.js';
import { ElementType } from '../wire/element-type.js';
import { toEncodeError } from '../wire/report.js';
import { AS_OBJECTS } from './driver/raw.js';
import { sizedDocumentOf } from './driver/sized-document.js';
import { filter } from './translate/filter.js';
import { type Options, options } from './translate/options.js';
import { Scope, operandOf } from './translate/scope.js';
import { Subclass } from './translate/subclass.js';

/** Reads one document of a reply. */
export type Decode = (bytes: Uint8Array) => unknown;

/** Runs a translation, and reports what it finds wrong as being in the `what` at `index`. */
export function translating<T>(what: string | undefined, translate: () => T, index?: number): T {
  try {
    return translate();
  } catch (error) {
    throw toEncodeError(error, index, what);
  }
}

/** One class under one set of options: what reading, writing and watching share. It throws faults. */
export class Mapping {
  readonly trees: Trees;
  readonly root: Codec;
  readonly scope: Scope;
  /** Set if the collection holds other classes' documents too. */
  readonly subclass: Subclass | undefined;

  constructor(
    readonly plan: Plan,
    readonly type: Class | undefined,
  ) {
    this.trees = new Trees(plan, BSON, sizedDocumentOf);
    this.root = type === undefined ? plan.untyped : plan.rootCodec(type);
    this.scope = new Scope(this.trees, [this.root], true);
    const { shape } = this.root;
    const isSubclass = shape.kind === 'hierarchy' && !shape.hierarchy.isRoot;
    this.subclass = isSubclass ? new Subclass(shape.hierarchy, schemaOf(type!).discriminator) : undefined;
  }

  get untyped(): Mapping {
    return new Mapping(this.plan, undefined);
  }

  get idScope(): Scope {
    return this.scope.resolve('_id', 'stored').scope;
  }

  readonly decode: Decode = (bytes) => decodeRecord(this.plan, bytes, this.type);

  decodeValue({ codecs }: Scope, { type, bytes }: Stored): unknown {
    if (type === ElementType.Null) return null;
    const codec = codecs.find(({ storedTypes }) => storedTypes.includes(type)) ?? codecs[0];
    return decode(this.plan, codec, bytes, type, {});
  }

  /** An `_id` that the driver has decoded, in its declared type. */
  decodeId(id: unknown): unknown {
    return id === undefined ? id : this.decodeValue(this.idScope, storedAs(this.plan, id));
  }

  filter(given: unknown): Document {
    const translated = filter(this.scope, operandOf(given));
    return this.subclass?.narrow(translated) ?? translated;
  }

  options(given: Options | undefined): Options {
    return { ...options(this.scope, given ?? {}), ...AS_OBJECTS };
  }
}

/** The filter of a call, as it is sent. */
export function sentFilter(mapping: Mapping, filter: unknown): Document {
  return translating('filter', () => mapping.filter(filter));
}

/** The options of a call, as they are sent. */
export function sentOptions(mapping: Mapping, given: object | undefined): Options {
  return translating('options', () => mapping.options(given as Options));
}
