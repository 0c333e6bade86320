import { readerAmong } from '../codecs/alternatives.js';
import type { Codec } from '../codecs/codec.js';
import { decode, decodeRecord } from '../engine/decode.js';
import { encodeValue, notADocument } from '../engine/encode.js';
import { type Trees, storedAs } from '../engine/trees.js';
import type { Plan } from '../plan/plan.js';
import type { Class } from '../values/class.js';
import { describe } from '../values/describe.js';
import { type Document, isDocument } from '../values/document.js';
import { ElementType } from '../wire/element-type.js';
import type { Stored } from '../wire/elements.js';
import { toEncodeError } from '../wire/report.js';
import type { Decode } from './decode.js';
import { AS_OBJECTS } from './driver/raw.js';
import { bytesOf } from './tracking/images.js';
import { withHidden } from './reading/hiding.js';
import { type Lineage, lineageOf } from './tracking/lineage.js';
import { marking, tracking } from './tracking/reads.js';
import type { Snapshot } from './tracking/snapshots.js';
import { type Documents, documentsOf } from './translate/documents.js';
import { expression } from './translate/expression/analyse.js';
import { type Declaration, declaration } from './translate/expression/variables.js';
import { filter } from './translate/filter.js';
import { Operand, type Variables } from './translate/operand.js';
import { type Options, options } from './translate/options.js';
import type { Scope } from './translate/scope.js';
import type { Subclass } from './translate/subclass.js';

/** Runs a translation, and reports what it finds wrong as being in the `what` at `index`. */
export function translating<T>(what: string | undefined, translate: () => T, index?: number): T {
  try {
    return translate();
  } catch (error) {
    throw toEncodeError(error, index, what);
  }
}

/** Where a mapping is used. */
interface Context {
  readonly namespace: string;
  readonly isTracking: boolean;
  readonly variables?: Variables | undefined;
}

export function checkedTrack(track: unknown): boolean {
  if (typeof track !== 'boolean')
    throw new TypeError(`Invalid options: track must be true or false, found ${describe(track)}`);
  return track;
}

/** One class under one set of options: what reading, writing and watching share. It throws faults. */
export class Mapping implements Documents {
  readonly trees: Trees;
  readonly root: Codec;
  readonly scope: Scope;
  readonly subclass: Subclass | undefined;

  readonly namespace: string;
  readonly #context: Context;

  constructor(
    readonly plan: Plan,
    readonly type: Class | undefined,
    context: Context,
  ) {
    ({ scope: this.scope, subclass: this.subclass } = documentsOf(plan, type));
    this.trees = this.scope.trees;
    [this.root] = this.scope.codecs;
    this.namespace = context.namespace;
    this.#context = context;
  }

  /** The same collection, read as another class or as none. */
  as(type: Class | undefined): Mapping {
    return new Mapping(this.plan, type, this.#context);
  }

  /** The same for one call: with its `track` option, and with the variables of its `let` in sight of its queries. */
  under(given: object | undefined): Mapping {
    const { let: declared, track = this.isTracking } = (given ?? {}) as Options;
    if (!isDocument(declared) && track === this.isTracking) return this;
    const declare = (): Declaration => declaration(this.scope.untyped, this.operand(declared), expression);
    const own = isDocument(declared) ? translating('options', declare).variables : undefined;
    return new Mapping(this.plan, this.type, {
      namespace: this.namespace,
      isTracking: checkedTrack(track),
      variables: own && ((name) => own.get(name)),
    });
  }

  get isTracking(): boolean {
    return this.#context.isTracking;
  }

  /** A whole filter, update or pipeline. */
  operand(query: unknown): Operand {
    return Operand.of(this.scope, query, this.#context.variables);
  }

  get idScope(): Scope {
    return this.scope.resolve('_id', 'stored').scope;
  }

  /** Reads a document, and leaves no trace of where it came from. */
  readonly read = (bytes: Uint8Array, pieces?: readonly string[]): unknown =>
    decodeRecord(this.plan, bytes, this.type, undefined, pieces);

  /** Reads what a pipeline has made of the documents, under its stored keys. */
  untypedRead(results: Scope): Decode {
    return (bytes) => withHidden(decodeRecord(this.plan, bytes, undefined), results);
  }

  /** Reads whole documents of the collection, so that they can be saved. */
  get whole(): Decode {
    const { namespace, read, isTracking } = this;
    const decode = isTracking ? tracking(this) : marking(namespace, read, 'untracked');
    return Object.assign(decode, { type: this.type });
  }

  /** The codec that writes `value` as a document of the collection. */
  codecOf(value: unknown): Codec {
    return this.type === undefined ? this.plan.codecOfValue(value) : this.root;
  }

  encode(value: unknown): Uint8Array {
    const { type, bytes } = encodeValue(this.plan, this.codecOf(value), value);
    if (type !== ElementType.Document) throw notADocument(value, type);
    return bytes;
  }

  /** Undefined where nothing is tracked. */
  lineageOf(value: unknown): Lineage | undefined {
    return this.isTracking ? lineageOf(this.codecOf(value), value) : undefined;
  }

  /** For an instance that was sent as `own`, and is now `stored`, if that is known with its `_id`. */
  snapshot(stored: Document | undefined, own: Document, lineage: Lineage | undefined): Snapshot {
    const { namespace, isTracking } = this;
    if (isTracking && stored !== undefined) return { namespace, stored, baseline: own, lineage };
    return { namespace, lack: isTracking ? 'unidentified' : 'untracked' };
  }

  /** What an instance would have been written as when its `snapshot` was taken. */
  baselineOf({ stored, baseline, decode: read }: Snapshot): Uint8Array {
    return baseline === undefined
      ? this.encode(read!(bytesOf(this.plan, stored!)))
      : bytesOf(this.plan, baseline);
  }

  decodeValue({ codecs }: Scope, { type, bytes }: Stored): unknown {
    if (type === ElementType.Null) return null;
    return decode(this.plan, readerAmong(codecs, type), bytes, type, {});
  }

  /** An `_id` that the driver has decoded, in its declared type. */
  decodeId(id: unknown): unknown {
    return id === undefined ? id : this.decodeValue(this.idScope, storedAs(this.plan, id));
  }

  filter(given: unknown): Document {
    const translated = filter(this.scope, this.operand(given));
    return this.subclass?.narrow(translated) ?? translated;
  }

  options(given: Options | undefined): Options {
    return given ? { ...options(this.scope, given), ...AS_OBJECTS } : { ...AS_OBJECTS };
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
