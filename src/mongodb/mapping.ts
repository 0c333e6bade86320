import { BSON, type Collection } from 'mongodb';
import type { Codec } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import type { Plan } from '../codecs/plan.js';
import { decode, decodeDocument } from '../engine/decode.js';
import { Trees, storedAs } from '../engine/trees.js';
import { RawDocument } from '../raw/raw-document.js';
import { schemaOf } from '../schema/schema.js';
import { type Class, nameOf } from '../values/class.js';
import { type Document, documentOf, entriesOf, hasOperators, valueUnder } from '../values/document.js';
import { isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { toEncodeError } from '../wire/report.js';
import { idHolderOf, newId, newKey } from './ids.js';
import { partialRead } from './partial.js';
import { Subclass } from './subclass.js';
import { filter } from './translate/filter.js';
import { orderedKeys } from './translate/keys.js';
import { verbatim } from './translate/operands.js';
import { pipeline } from './translate/pipeline.js';
import { projection } from './translate/projection.js';
import { Scope, invalidQuery, operandOf } from './translate/scope.js';
import { type Changes, update } from './translate/update.js';

/** Reads one document of a reply. */
export type Decode = (bytes: Uint8Array) => unknown;

/** The options of any operation, of which some hold paths or values. */
export type Options = Readonly<Record<string, unknown>>;

export interface Insertion {
  readonly document: Document;
  /** In its declared type. */
  readonly id: unknown;
}

/** Runs a translation, and reports what it finds wrong as being in the `what` at `index`. */
export function translating<T>(what: string | undefined, translate: () => T, index?: number): T {
  try {
    return translate();
  } catch (error) {
    throw toEncodeError(error, index, what);
  }
}

/** One class under one set of options: how all that a collection sends and receives is converted. It throws faults. */
export class Mapping {
  readonly scope: Scope;
  /** Set if the collection holds other classes' documents too. */
  readonly subclass: Subclass | undefined;
  readonly #trees: Trees;
  readonly #root: Codec;

  constructor(
    readonly plan: Plan,
    readonly type: Class | undefined,
  ) {
    this.#trees = new Trees(plan, BSON);
    this.#root = type === undefined ? plan.untyped : plan.rootCodec(type);
    this.scope = new Scope(this.#trees, [this.#root], true);
    const { shape } = this.#root;
    const isSubclass = shape.kind === 'hierarchy' && !shape.hierarchy.isRoot;
    this.subclass = isSubclass ? new Subclass(shape.hierarchy, schemaOf(type!).discriminator) : undefined;
  }

  get untyped(): Mapping {
    return new Mapping(this.plan, undefined);
  }

  /** A raw document is read as a copy, because a view would keep the whole reply alive. */
  readonly decode: Decode = (bytes) =>
    decodeDocument(
      this.plan,
      bytes,
      this.type ?? (this.plan.options.documentClass === RawDocument ? RawDocument : undefined),
    );

  /** A value of `scope` that the driver has decoded. */
  decodeTree({ codecs }: Scope, tree: unknown): unknown {
    const { type, bytes } = storedAs(this.plan, tree);
    if (type === ElementType.Null) return null;
    return decode(
      this.plan,
      codecs.find(({ storedTypes }) => storedTypes.includes(type)) ?? codecs[0],
      bytes,
      type,
      {},
    );
  }

  decodeId(id: unknown): unknown {
    return id === null || id === undefined
      ? id
      : this.decodeTree(this.scope.resolve('_id', 'stored').scope, id);
  }

  filter(given: unknown): Document {
    const translated = filter(this.scope, operandOf(given));
    return this.subclass?.narrow(translated) ?? translated;
  }

  keys(given: unknown): Map<string, unknown> {
    return orderedKeys(this.scope, given);
  }

  update(given: unknown, { arrayFilters, upsert }: Options): Changes {
    const changes = update(this.scope, operandOf(given), operandOf(arrayFilters));
    return upsert && this.subclass ? { ...changes, update: this.subclass.tagged(changes.update) } : changes;
  }

  /** `keepsClass` is whether what comes out still has the shape that went in. */
  pipeline(given: unknown): { stages: Document[]; keepsClass: boolean } {
    const { stages, scope } = pipeline(this.scope, operandOf(given));
    return { stages: this.subclass?.narrowStages(stages) ?? stages, keepsClass: scope === this.scope };
  }

  projection(given: unknown): { projection: Document | undefined; decode: Decode } {
    if (given === undefined) return { projection: undefined, decode: this.decode };
    const { projection: translated, selection } = projection(this.scope, operandOf(given));
    if (this.type === undefined || selection.children.size === 0)
      return { projection: translated, decode: this.decode };
    const read = partialRead(this.#root, selection, this.plan.untyped);
    return {
      projection: translated,
      decode: (bytes) => decode(this.plan, { read }, bytes, ElementType.Document),
    };
  }

  /** The options that hold paths or values are translated, and all others pass through. */
  options(given: Options = {}): Options {
    const { scope } = this;
    const bounds = (value: unknown): unknown => filter(scope, operandOf(value));
    const translators: Record<string, (value: unknown) => unknown> = {
      sort: (value) => (orderedKeys(scope, value).size === 0 ? undefined : orderedKeys(scope, value)),
      hint: (value) => (typeof value === 'string' ? value : documentOf([...orderedKeys(scope, value)])),
      min: (value) => (typeof value === 'number' ? value : bounds(value)),
      max: (value) => (typeof value === 'number' ? value : bounds(value)),
      let: (value) => verbatim(scope, operandOf(value)),
      partialFilterExpression: bounds,
      weights: (value) => documentOf([...orderedKeys(scope, value)]),
      wildcardProjection: (value) => documentOf([...orderedKeys(scope, value)]),
    };
    const entries = Object.entries(given).map(([name, value]) =>
      value !== undefined && Object.hasOwn(translators, name)
        ? [name, translators[name](value)]
        : [name, value],
    );
    // Left to the client's or the collection's setting, `raw` would hide counts and error codes.
    return { ...Object.fromEntries(entries), raw: false };
  }

  replacement(value: unknown): Document {
    // A projected read is one, and a spread copy has lost the unknown fields.
    if (this.type !== undefined && isPlainObject(value)) {
      const reason = 'found a plain object, which may hold only part of the document';
      throw new Fault('TYPE_MISMATCH', `expected an instance of ${nameOf(this.type)}, ${reason}`);
    }
    const document = this.#document(value);
    if (hasOperators(document)) throw invalidQuery('a replacement cannot have a key that begins with $');
    return document;
  }

  /** Gives `value` an `_id` unless it has one or `native` is undefined. `undo` collects the ways to take that back. */
  insertion(value: unknown, native: Collection | undefined, undo: (() => void)[]): Insertion {
    if (typeof value !== 'object' || value === null) throw wrongValue('a document', value);
    const holder = idHolderOf(this.#trees, this.#codecOf(value), value);
    let id = holder?.get();
    let unheld: unknown;
    if (native !== undefined && holder !== undefined && (id === undefined || id === null)) {
      const before = id;
      id = newId(this.#trees, holder.codec, native);
      if (holder.set(id)) undo.push(() => holder.set(before));
      else unheld = this.#trees.value(holder.codec, id);
    }
    let document = this.#document(value);
    const stored = valueUnder(document, '_id');
    if (native !== undefined && (stored === undefined || stored === null)) {
      unheld ??= newKey(native);
      document = documentOf([['_id', unheld], ...entriesOf(document).filter(([key]) => key !== '_id')]);
    }
    return { document, id: id ?? this.decodeId(valueUnder(document, '_id')) };
  }

  #codecOf(value: unknown): Codec {
    return this.type === undefined ? this.plan.codecOfValue(value) : this.#root;
  }

  #document(value: unknown): Document {
    return this.#trees.document(this.#codecOf(value), value);
  }
}
