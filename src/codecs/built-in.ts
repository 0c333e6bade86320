import type * as bson from 'bson';
import { RawDocument } from '../raw/raw-document.js';
import { RawValue } from '../raw/raw-value.js';
import type { ScalarKind } from '../schema/field-type.js';
import { type Class, isSubclass } from '../values/class.js';
import { DatetimeMS } from '../values/datetime.js';
import { BSONUndefined, DBPointer } from '../values/deprecated.js';
import { bsonTagOf, isBytes, isDate, isMap, isRegExp, isUuid } from '../values/recognise.js';
import { temporalKindOf } from '../values/temporal.js';
import { Subtype } from '../wire/element-type.js';
import { host } from '../wire/host.js';
import { binaryCodec, bytesCodec } from './binary.js';
import type { Codec, Planner } from './codec.js';
import { dateCodec, datetimeMSCodec } from './datetime.js';
import { mapCodec } from './dictionary.js';
import { arrayCodec } from './list.js';
import * as numbers from './numbers.js';
import { objectIdCodec, objectIdStringCodec } from './object-id.js';
import { booleanCodec, stringCodec } from './primitives.js';
import { rawDocumentCodec, rawValueCodec } from './raw.js';
import { bsonRegExpCodec, declaredRegExpCodec, regExpCodec } from './regexp.js';
import * as special from './special.js';
import { datetimeCodec, temporalCodec } from './temporal.js';
import { uuidCodec, uuidStringCodec } from './uuid.js';

// The tables of the library's own codecs.

export const SCALAR_CODECS: Readonly<Record<ScalarKind, (planner: Planner) => Codec>> = {
  string: stringCodec,
  boolean: () => booleanCodec,
  number: numbers.numberCodec,
  int32: numbers.int32Codec,
  double: numbers.doubleCodec,
  int64: numbers.int64Codec,
  int64Number: numbers.int64NumberCodec,
  objectIdString: () => objectIdStringCodec,
  uuidString: uuidStringCodec,
  date: dateCodec,
  datetimeMS: () => datetimeMSCodec,
  datetime: datetimeCodec,
  instant: (planner) => temporalCodec('instant', planner),
  zonedDateTime: (planner) => temporalCodec('zonedDateTime', planner),
  plainDateTime: (planner) => temporalCodec('plainDateTime', planner),
  plainDate: (planner) => temporalCodec('plainDate', planner),
  any: (planner) => planner.untyped,
  raw: rawValueCodec,
};

/** By `_bsontype`. Each is given the class that was declared, from whichever copy of `bson`. */
const BSON_CODECS: Readonly<Record<string, (declared: never, planner: Planner) => Codec>> = {
  ObjectId: objectIdCodec,
  Decimal128: numbers.decimalCodec,
  Int32: numbers.int32ClassCodec,
  Double: numbers.doubleClassCodec,
  Long: numbers.longCodec,
  Binary: (declared: typeof bson.UUID, planner) =>
    isUuid(declared.prototype) ? uuidCodec(declared, planner) : binaryCodec(declared as typeof bson.Binary),
  BSONRegExp: bsonRegExpCodec,
  BSONSymbol: special.symbolCodec,
  Timestamp: special.timestampCodec,
  Code: special.codeCodec,
  DBRef: special.dbRefCodec,
  MinKey: (declared) => special.boundCodec('MinKey', declared),
  MaxKey: (declared) => special.boundCodec('MaxKey', declared),
};

const OTHER_CODECS = new Map<Class, (planner: Planner) => Codec>([
  [RegExp, () => declaredRegExpCodec],
  [DatetimeMS, () => datetimeMSCodec],
  [DBPointer, special.dbPointerCodec],
  [BSONUndefined, () => special.undefinedCodec],
  [RawDocument, rawDocumentCodec],
  [RawValue, rawValueCodec],
]);

/** The codec for a field that is declared as `type`, if that is a built-in class. */
export function builtInCodecForClass(type: Class, planner: Planner): Codec | undefined {
  const tag = bsonTagOf(type.prototype);
  if (tag !== undefined)
    return Object.hasOwn(BSON_CODECS, tag) ? BSON_CODECS[tag](type as never, planner) : undefined;
  const kind = temporalKindOf(type.prototype);
  if (kind !== undefined) return temporalCodec(kind, planner, type);
  if (type === globalThis.Buffer) return bytesCodec(Subtype.Generic, host.allocate);
  return OTHER_CODECS.get(type)?.(planner);
}

/** The codec for an object in an untyped place, if it is of a built-in class or of a subclass of one. */
export function builtInCodecForValue(value: object, type: Class, planner: Planner): Codec | undefined {
  if (Array.isArray(value)) return arrayCodec(planner.untyped);
  if (isMap(value)) return mapCodec(planner.untyped);
  if (isDate(value)) return dateCodec(planner);
  if (isBytes(value)) return bytesCodec(Subtype.Generic);
  if (isRegExp(value)) return regExpCodec;
  const base = [...OTHER_CODECS.keys()].find((builtIn) => isSubclass(type, builtIn));
  return builtInCodecForClass(base ?? type, planner);
}
