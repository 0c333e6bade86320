import type { FieldType } from '../codecs/field-type.js';
import { any } from './any.js';
import { binary } from './binary.js';
import { boolean } from './boolean.js';
import { date, datetimeMS } from './date.js';
import { decimal } from './decimal.js';
import { record } from './dictionary.js';
import { double } from './double.js';
import { enumOf } from './enum.js';
import { int32 } from './int32.js';
import { int64, int64Number } from './int64.js';
import { array, tuple } from './list.js';
import { map } from './map.js';
import { nullable } from './nullable.js';
import { number } from './number.js';
import { objectId, objectIdString } from './object-id.js';
import { raw } from './raw.js';
import { set } from './set.js';
import { string } from './string.js';
import { datetime, instant, plainDate, plainDateTime, zonedDateTime } from './temporal.js';
import { union } from './union.js';
import { uuid, uuidString } from './uuid.js';
import { vector } from './vector.js';

// Its functions are constants, whose types a program's own declarations can spell out; they could not name a function's.
/** The types that a field can be declared with. */
export const t = Object.freeze({
  /** Stored as UTF-8, so a lone surrogate is an error. */
  string,
  /** Only `true` and `false`; no number is taken for one. */
  boolean,
  /** Stored as an int32 where it fits, else as a double, as the driver does. */
  number,
  /** Stored as an int32. A fraction or an overflow is an error. */
  int32,
  /** Stored as a double, whole numbers too. */
  double,
  /** Stored as an int64; in code a bigint. */
  int64,
  /** Stored as an int64; in code a safe integer. */
  int64Number,
  /** Stored as a decimal of 34 digits. */
  decimal,
  /** Stored as an ObjectId. For hex digits in code, use `objectIdString`. */
  objectId,
  /** Stored as an ObjectId; in code its 24 hex digits. */
  objectIdString,
  /** Stored as `uuidRepresentation` says. */
  uuid,
  /** Stored as `uuidRepresentation` says; in code its 36 characters. */
  uuidString,
  /** Stored as a datetime. An Invalid Date is an error. */
  date,
  /** Any stored datetime, even one that `Date` cannot hold. */
  datetimeMS,
  /** A datetime in the form that `tzAware` and `datetimeConversion` choose, as in an untyped place. */
  datetime,
  /** Stored as a datetime, which counts milliseconds. */
  instant,
  /** Stored as its instant, and read in `timeZone`. */
  zonedDateTime,
  /** A wall-clock time in `timeZone`. */
  plainDateTime,
  /** Stored as the start of that day in `timeZone`. */
  plainDate,
  /** Binary of the generic subtype. */
  bytes: binary(0) as FieldType<Uint8Array>,
  /** Any value, written and read as in a document without a class. */
  any,
  /** Any value, checked but left as its bytes. */
  raw,

  /** Binary of one subtype. 128 to 255 are free for your own use. */
  binary,
  /** A dense vector, stored as binary of subtype 9. */
  vector,
  /** An array, for which `[X]` is short. To hold null, its items need `t.nullable`. */
  array,
  /** A `Set`, stored as an array. */
  set,
  /** An array of fixed length, with a type for each place. */
  tuple,
  /** A `Map`, stored as a document. Its keys are strings, or of the type `key` and stored as their usual text. */
  map,
  /** A plain object whose keys are data, stored as a document. */
  record,
  /** One of a list of strings and numbers, or of the members of a TypeScript enum. `as: 'name'` stores their names. */
  enum: enumOf,
  /** Allows `null` in a container. Fields allow it unless they say otherwise. */
  nullable,
  /** One of several types, which their stored type or discriminator must tell apart. */
  union,
});
