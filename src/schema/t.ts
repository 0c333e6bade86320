import { Decimal128, ObjectId, UUID } from 'bson';
import { SchemaError } from '../errors.js';
import type { RawValue } from '../raw/raw-value.js';
import type { DatetimeMS } from '../values/datetime.js';
import { describe, literal, oneOf } from '../values/describe.js';
import type { Temporal } from '../values/temporal.js';
import { VECTOR_FORMATS, type VectorFormat, type Vectors } from '../values/vector.js';
import { type EnumValue, FieldType, type TypeSpec, type ValueOf } from './field-type.js';

type ValuesOf<Specs extends readonly TypeSpec[]> = {
  -readonly [Index in keyof Specs]: ValueOf<Specs[Index]>;
};

type EnumSource = readonly EnumValue[] | Readonly<Record<string, EnumValue>>;
type EnumMember<Source> = Source extends readonly (infer Member)[] ? Member : Source[keyof Source & string];

/** The types that a field can be declared with. */
export const t = Object.freeze({
  /** Stored as UTF-8, so a lone surrogate is an error. */
  string: new FieldType<string>({ kind: 'string' }),
  /** Only `true` and `false`; no number is taken for one. */
  boolean: new FieldType<boolean>({ kind: 'boolean' }),
  /** Stored as an int32 where it fits, else as a double, as the driver does. */
  number: new FieldType<number>({ kind: 'number' }),
  /** Stored as an int32. A fraction or an overflow is an error. */
  int32: new FieldType<number>({ kind: 'int32' }),
  /** Stored as a double, whole numbers too. */
  double: new FieldType<number>({ kind: 'double' }),
  /** Stored as an int64; in code a bigint. */
  int64: new FieldType<bigint>({ kind: 'int64' }),
  /** Stored as an int64; in code a safe integer. */
  int64Number: new FieldType<number>({ kind: 'int64Number' }),
  /** Stored as a decimal of 34 digits. */
  decimal: new FieldType<Decimal128>({ kind: 'class', class: Decimal128 }),
  /** Stored as an ObjectId. For hex digits in code, use `objectIdString`. */
  objectId: new FieldType<ObjectId>({ kind: 'class', class: ObjectId }),
  /** Stored as an ObjectId; in code its 24 hex digits. */
  objectIdString: new FieldType<string>({ kind: 'objectIdString' }),
  /** Stored as `uuidRepresentation` says. */
  uuid: new FieldType<UUID>({ kind: 'class', class: UUID }),
  /** Stored as `uuidRepresentation` says; in code its 36 characters. */
  uuidString: new FieldType<string>({ kind: 'uuidString' }),
  /** Stored as a datetime. An Invalid Date is an error. */
  date: new FieldType<Date>({ kind: 'date' }),
  /** Any stored datetime, even one that `Date` cannot hold. */
  datetimeMS: new FieldType<DatetimeMS>({ kind: 'datetimeMS' }),
  /** A datetime in the form that `tzAware` and `datetimeConversion` choose, as in an untyped place. */
  datetime: new FieldType<Date | DatetimeMS | Temporal.ZonedDateTime>({ kind: 'datetime' }),
  /** Stored as a datetime, which counts milliseconds. */
  instant: new FieldType<Temporal.Instant>({ kind: 'instant' }),
  /** Stored as its instant, and read in `timeZone`. */
  zonedDateTime: new FieldType<Temporal.ZonedDateTime>({ kind: 'zonedDateTime' }),
  /** A wall-clock time in `timeZone`. */
  plainDateTime: new FieldType<Temporal.PlainDateTime>({ kind: 'plainDateTime' }),
  /** Stored as the start of that day in `timeZone`. */
  plainDate: new FieldType<Temporal.PlainDate>({ kind: 'plainDate' }),
  /** Binary of the generic subtype. */
  bytes: new FieldType({ kind: 'binary', subtype: 0 }) as FieldType<Uint8Array>,
  /** Any value, written and read as in a document without a class. */
  any: new FieldType<unknown>({ kind: 'any' }),
  /** Any value, checked but left as its bytes. */
  raw: new FieldType<RawValue>({ kind: 'raw' }),

  /** Binary of one subtype. 128 to 255 are free for your own use. */
  binary(subtype: number): FieldType<Uint8Array> {
    if ((subtype & 0xff) !== subtype) {
      throw new SchemaError(`t.binary needs a subtype from 0 to 255, found ${describe(subtype)}`);
    }
    return new FieldType({ kind: 'binary', subtype });
  },
  /** A dense vector, stored as binary of subtype 9. */
  vector<Format extends VectorFormat>(format: Format): FieldType<Vectors[Format]> {
    if (!Object.hasOwn(VECTOR_FORMATS, format)) {
      const formats = oneOf(Object.keys(VECTOR_FORMATS).map(literal));
      throw new SchemaError(`t.vector needs ${formats}, found ${describe(format)}`);
    }
    return new FieldType({ kind: 'vector', format });
  },
  /** An array, for which `[X]` is short. To hold null, its items need `t.nullable`. */
  array<const Spec extends TypeSpec>(of: Spec): FieldType<ValueOf<Spec>[]> {
    return new FieldType({ kind: 'array', of });
  },
  /** A `Set`, stored as an array. */
  set<const Spec extends TypeSpec>(of: Spec): FieldType<Set<ValueOf<Spec>>> {
    return new FieldType({ kind: 'set', of });
  },
  /** An array of fixed length, with a type for each place. */
  tuple<const Specs extends readonly TypeSpec[]>(...members: Specs): FieldType<ValuesOf<Specs>> {
    return new FieldType({ kind: 'tuple', members });
  },
  /** A `Map` with string keys, stored as a document. */
  map<const Spec extends TypeSpec>(of: Spec): FieldType<Map<string, ValueOf<Spec>>> {
    return new FieldType({ kind: 'map', of });
  },
  /** A plain object whose keys are data, stored as a document. */
  record<const Spec extends TypeSpec>(of: Spec): FieldType<Record<string, ValueOf<Spec>>> {
    return new FieldType({ kind: 'record', of });
  },
  /** One of a list of strings and numbers, or of the members of a TypeScript enum. */
  enum<const Source extends EnumSource>(source: Source): FieldType<EnumMember<Source>> {
    return new FieldType({ kind: 'enum', values: Object.freeze(enumValues(source)) });
  },
  /** Allows `null` in a container. Fields allow it unless they are `required`. */
  nullable<const Spec extends TypeSpec>(of: Spec): FieldType<ValueOf<Spec> | null> {
    return new FieldType({ kind: 'nullable', of });
  },
  /** One of several types, which their stored type or discriminator must tell apart. */
  union<const Specs extends readonly TypeSpec[]>(...members: Specs): FieldType<ValueOf<Specs[number]>> {
    if (members.length === 0) throw new SchemaError('t.union needs at least one type');
    return new FieldType({ kind: 'union', members });
  },
});

function enumValues(source: EnumSource): EnumValue[] {
  if (typeof source !== 'object' || source === null) {
    throw new SchemaError(`t.enum needs an array or an enum, found ${describe(source)}`);
  }
  const members = source as Readonly<Record<string, EnumValue>>;
  // TypeScript also lists each numeric member backwards, from its value to its name.
  const isReverseEntry = (key: string, value: EnumValue): boolean =>
    !Array.isArray(source) && typeof members[value] === 'number' && String(members[value]) === key;
  const values = Object.entries(members).flatMap(([key, value]) =>
    isReverseEntry(key, value) ? [] : [value],
  );
  if (
    values.length === 0 ||
    !values.every((value) => typeof value === 'string' || typeof value === 'number')
  ) {
    throw new SchemaError('t.enum needs at least one value, and only strings and numbers');
  }
  return [...new Set(values)];
}
