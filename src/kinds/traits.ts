import type { Codec, Shape } from '../codecs/codec.js';
import type { Traits } from '../codecs/traits.js';
import { remembered } from '../values/remembered.js';
import { bytesTraits } from './binary.js';
import { booleanTraits } from './boolean.js';
import { dateTraits, datetimeTraits } from './date.js';
import { decimalTraits } from './decimal.js';
import { dictionaryTraits } from './dictionary.js';
import { doubleClassTraits, doubleTraits } from './double.js';
import { enumNamesTraits, enumTraits } from './enum.js';
import { int32ClassTraits, int32Traits } from './int32.js';
import { int64NumberTraits, int64Traits, longTraits } from './int64.js';
import { listTraits, tupleTraits } from './list.js';
import { notNullTraits, nullableTraits } from './nullable.js';
import { numberTraits } from './number.js';
import { objectIdStringTraits, objectIdTraits } from './object-id.js';
import { stringTraits } from './string.js';
import { temporalTraits } from './temporal.js';
import { unionTraits } from './union.js';
import { uuidStringTraits, uuidTraits } from './uuid.js';
import { vectorTraits } from './vector.js';

const TRAITS = {
  boolean: booleanTraits,
  bytes: bytesTraits,
  date: dateTraits,
  datetime: datetimeTraits,
  decimal: decimalTraits,
  dictionary: dictionaryTraits,
  double: doubleTraits,
  doubleClass: doubleClassTraits,
  enum: enumTraits,
  enumNames: enumNamesTraits,
  int32: int32Traits,
  int32Class: int32ClassTraits,
  int64: int64Traits,
  int64Number: int64NumberTraits,
  list: listTraits,
  long: longTraits,
  notNull: notNullTraits,
  nullable: nullableTraits,
  number: numberTraits,
  objectId: objectIdTraits,
  objectIdString: objectIdStringTraits,
  string: stringTraits,
  temporal: temporalTraits,
  tuple: tupleTraits,
  union: unionTraits,
  uuid: uuidTraits,
  uuidString: uuidStringTraits,
  vector: vectorTraits,
};

type Table = typeof TRAITS;

/** A name in the table, and the arguments for the function that it names. */
export type TraitsCall = { [Name in keyof Table]: readonly [Name, ...Parameters<Table[Name]>] }[keyof Table];

const NONE: Traits = {};

const madeFor = remembered(({ traits }: Shape): Traits => {
  const [name, ...settings] = traits!;
  return Reflect.apply(TRAITS[name], undefined, settings);
});

export function traitsOf({ shape }: Codec): Traits {
  return shape.traits === undefined ? NONE : madeFor(shape);
}
