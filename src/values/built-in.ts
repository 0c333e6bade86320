import { type Class, isSubclass } from './class.js';
import { DatetimeMS } from './datetime.js';
import { BSONUndefined, DBPointer } from './deprecated.js';
import { bsonTagOf } from './recognise.js';
import { temporalKindOf } from './temporal.js';

const BUILT_IN: readonly Class[] = [
  String,
  Number,
  Boolean,
  BigInt,
  Date,
  RegExp,
  Uint8Array,
  Array,
  Map,
  DatetimeMS,
  DBPointer,
  BSONUndefined,
];

/** Whether the library itself knows how to write instances of `type`. */
export function isBuiltIn(type: Class): boolean {
  return (
    type === Object ||
    BUILT_IN.some((builtIn) => isSubclass(type, builtIn)) ||
    bsonTagOf(type.prototype) !== undefined ||
    temporalKindOf(type.prototype) !== undefined
  );
}
