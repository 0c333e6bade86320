import { type Class, isSubclass } from '../values/class.js';
import { RealDate, unfaked } from '../values/date-class.js';
import { DatetimeMS } from '../values/datetime.js';
import { BSONUndefined, DBPointer } from '../values/deprecated.js';
import { isRaw } from '../values/raw.js';
import { bsonTagOf } from '../values/recognise.js';
import { temporalKindOf } from '../values/temporal.js';

const BUILT_IN: readonly Class[] = [
  String,
  Number,
  Boolean,
  BigInt,
  RealDate,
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
    isRaw(type.prototype) ||
    BUILT_IN.some((builtIn) => isSubclass(unfaked(type), builtIn)) ||
    bsonTagOf(type.prototype) !== undefined ||
    temporalKindOf(type.prototype) !== undefined
  );
}
