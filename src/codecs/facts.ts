import { ElementType, typeName } from '../wire/element-type.js';
import type { Stored } from '../wire/elements.js';
import type { Codec } from './codec.js';
import type { Shortcuts } from './shortcuts.js';
import type { KeyText, Spelling } from './spelling.js';

export type JsonSchema = Record<string, unknown>;

/** What a kind says of its values beyond their bytes. Whatever it leaves out does not apply to it. */
export interface Facts {
  /**
   * What its values are in code, where JavaScript itself has that. A `literal` is one of a few known primitives.
   * A union cannot tell two kinds of `string` apart, and a Set holds a primitive only once.
   */
  readonly inCode?: 'string' | 'number' | 'bigint' | 'boolean' | 'literal' | 'Date';
  /** Without one, a value names its type, in Extended JSON. */
  readonly json?: Spelling;
  /** The `$jsonSchema` of a stored value, where that says more than its `types` do. */
  validator?(types: JsonSchema, describe: (part: Codec) => JsonSchema): JsonSchema;
  readonly shortcuts?: Shortcuts;
  /** What `nullAsEmpty` writes for null. */
  readonly empty?: unknown;
  /** Whether `value` may be read back as another primitive, and so as another member of its Set. */
  mayChange?(value: unknown): boolean;
  /** Whether a stored value is written back in the very same bytes, if that is in the same type. */
  isVerbatim?(stored: Stored): boolean;
  /** The types that it reads beside those that it writes, and numbers. */
  readonly alsoReads?: readonly ElementType[];
  /** The stamps that it can hold. */
  readonly stamps?: 'time' | 'count';
  /** A new `_id`, where the driver's ObjectId will not do. */
  newId?(): unknown;
  /** The value that a number stands for where the two are compared. */
  nearest?(number: number): unknown;
  /** Its values as the keys of a map. */
  readonly asKey?: KeyText;
  /** Set if the options decide its stored form. Kinds with the same `family` have the same values in code. */
  readonly family?: string;
}

export function anyOf(schemas: readonly JsonSchema[]): JsonSchema {
  if (schemas.length === 0) return { not: {} };
  return schemas.length === 1 ? schemas[0] : { anyOf: schemas };
}

/** A keyword for documents or arrays says nothing about null, so only what lists types or values must change. */
export function orNull(schema: JsonSchema): JsonSchema {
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
