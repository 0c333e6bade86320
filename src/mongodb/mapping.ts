import type { Codec } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { decode, decodeRecord } from '../engine/decode.js';
import { type Trees, storedAs } from '../engine/trees.js';
import type { Stored } from '../raw/binding.js';
import type { Class } from '../values/class.js';
import { type Document, isDocument } from '../values/document.js';
import { ElementType } from '../wire/element-type.js';
import { toEncodeError } from '../wire/report.js';
import { AS_OBJECTS } from './driver/raw.js';
import { type Documents, documentsOf } from './translate/documents.js';
import { expression } from './translate/expression/analyse.js';
import { declaration } from './translate/expression/variables.js';
import { filter } from './translate/filter.js';
import { Operand, type Variables } from './translate/operand.js';
import { type Options, options } from './translate/options.js';
import type { Scope } from './translate/scope.js';
import type { Subclass } from './translate/subclass.js';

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
export class Mapping implements Documents {
  readonly trees: Trees;
  readonly root: Codec;
  readonly scope: Scope;
  readonly subclass: Subclass | undefined;

  constructor(
    readonly plan: Plan,
    readonly type: Class | undefined,
    private readonly variables?: Variables,
  ) {
    ({ scope: this.scope, subclass: this.subclass } = documentsOf(plan, type));
    this.trees = this.scope.trees;
    [this.root] = this.scope.codecs;
  }

  /** The same for one call, whose queries see the variables of its `let` option. */
  under(given: object | undefined): Mapping {
    const declared = (given as Options | undefined)?.let;
    if (!isDocument(declared)) return this;
    const { variables } = translating('options', () =>
      declaration(this.scope.untyped, this.operand(declared), expression),
    );
    return new Mapping(this.plan, this.type, (name) => variables.get(name));
  }

  /** A whole filter, update or pipeline. */
  operand(query: unknown): Operand {
    return Operand.of(this.scope, query, this.variables);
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
