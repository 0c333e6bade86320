import { BSON, type Collection } from 'mongodb';
import type { Codec } from '../codecs/codec.js';
import { wrongValue } from '../codecs/mismatch.js';
import type { Plan } from '../codecs/plan.js';
import { decode, decodeRecord } from '../engine/decode.js';
import { Trees, storedAs } from '../engine/trees.js';
import { schemaOf } from '../schema/schema.js';
import { type Class, nameOf } from '../values/class.js';
import { type Document, entriesOf, hasOperators, valueUnder } from '../values/document.js';
import { isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { toEncodeError } from '../wire/report.js';
import { type IdHolder, checkServerId, idHolderOf, isAbsent, newId, newKey } from './ids.js';
import { partialRead } from './partial.js';
import { sizedDocumentOf } from './sized-document.js';
import { Subclass } from './subclass.js';
import { filter } from './translate/filter.js';
import { type KeysOf, orderedKeys } from './translate/keys.js';
import { type Options, options } from './translate/options.js';
import { projection } from './translate/projection.js';
import { Scope, invalidQuery, operandOf } from './translate/scope.js';
import { type Changes, update } from './translate/update.js';
import { checkUpsertId, withUpsertId } from './upsert.js';

/** Reads one document of a reply. */
export type Decode = (bytes: Uint8Array) => unknown;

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
    this.#trees = new Trees(plan, BSON, sizedDocumentOf);
    this.#root = type === undefined ? plan.untyped : plan.rootCodec(type);
    this.scope = new Scope(this.#trees, [this.#root], true);
    const { shape } = this.#root;
    const isSubclass = shape.kind === 'hierarchy' && !shape.hierarchy.isRoot;
    this.subclass = isSubclass ? new Subclass(shape.hierarchy, schemaOf(type!).discriminator) : undefined;
  }

  get untyped(): Mapping {
    return new Mapping(this.plan, undefined);
  }

  readonly decode: Decode = (bytes) => decodeRecord(this.plan, bytes, this.type);

  /** A value of `scope` that the driver has decoded. */
  decodeTree({ codecs }: Scope, tree: unknown): unknown {
    const { type, bytes } = storedAs(this.plan, tree);
    if (type === ElementType.Null) return null;
    const codec = codecs.find(({ storedTypes }) => storedTypes.includes(type)) ?? codecs[0];
    return decode(this.plan, codec, bytes, type, {});
  }

  /** An `_id` that the driver has decoded, in its declared type. */
  decodeId(id: unknown): unknown {
    return isAbsent(id) ? id : this.decodeTree(this.#idScope, id);
  }

  filter(given: unknown): Document {
    const translated = filter(this.scope, operandOf(given));
    return this.subclass?.narrow(translated) ?? translated;
  }

  keys(given: unknown, use: KeysOf): Map<string, unknown> {
    return orderedKeys(this.scope, given, use);
  }

  /** `selector` is the operation's filter, already translated. */
  update(given: unknown, selector: Document, { arrayFilters, upsert }: Options, native: Collection): Changes {
    const changes = update(this.scope, operandOf(given), operandOf(arrayFilters));
    if (!upsert) return changes;
    const tagged = this.subclass?.tagged(changes.update) ?? changes.update;
    return { ...changes, update: withUpsertId(this.scope, selector, tagged, native) };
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

  options(given: Options = {}): Options {
    // Left to the client's or the collection's setting, `raw` would hide counts and error codes.
    return { ...options(this.scope, given), raw: false };
  }

  /** `selector` is the operation's filter, already translated. */
  replacement(value: unknown, selector: Document, { upsert }: Options): Document {
    // A projected read is one, and a spread copy has lost the unknown fields.
    if (this.type !== undefined && isPlainObject(value)) {
      const reason = 'found a plain object, which may hold only part of the document';
      throw new Fault('TYPE_MISMATCH', `expected an instance of ${nameOf(this.type)}, ${reason}`);
    }
    const document = this.#document(value);
    if (hasOperators(document)) throw invalidQuery('a replacement cannot have a key that begins with $');
    if (upsert) checkUpsertId(this.scope, selector, document);
    return document;
  }

  /** Gives `value` an `_id` unless it has one. `undo` collects the ways to take that back. */
  insertion(value: unknown, native: Collection, undo: (() => void)[]): Insertion {
    const holder = this.#idHolderOf(value);
    const held = holder?.get();
    let id = holder?.isMissing(held) ? undefined : held;
    let unheld: unknown;
    if (holder !== undefined && id === undefined) {
      id = newId(this.#trees, holder.codec, native);
      if (holder.set(id)) undo.push(() => holder.set(held));
      else unheld = this.#trees.value(holder.codec, id);
    }
    let document = this.#document(value);
    if (isAbsent(valueUnder(document, '_id'))) {
      const others = entriesOf(document).filter(([key]) => key !== '_id');
      document = sizedDocumentOf([['_id', unheld ?? newKey(native)], ...others]);
    }
    return { document, id: id ?? this.decodeId(valueUnder(document, '_id')) };
  }

  /** As `insertion`, but a missing `_id` is left to the server. */
  insertionAsIs(value: unknown): Insertion {
    const holder = this.#idHolderOf(value);
    const document = this.#document(value);
    const sent = valueUnder(document, '_id');
    if (sent !== undefined) return { document, id: holder?.get() ?? this.decodeId(sent) };
    checkServerId(this.#trees, holder === undefined ? this.#idScope.codecs : [holder.codec]);
    return { document, id: undefined };
  }

  get #idScope(): Scope {
    return this.scope.resolve('_id', 'stored').scope;
  }

  #idHolderOf(value: unknown): IdHolder | undefined {
    if (typeof value !== 'object' || value === null) throw wrongValue('a document', value);
    return idHolderOf(this.#trees, this.#codecOf(value), value);
  }

  #codecOf(value: unknown): Codec {
    return this.type === undefined ? this.plan.codecOfValue(value) : this.#root;
  }

  #document(value: unknown): Document {
    return this.#trees.document(this.#codecOf(value), value);
  }
}
