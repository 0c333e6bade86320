import type * as bson from 'bson';
import { Decimal128 } from 'bson';
import type { Codec, Planner } from '../codecs/codec.js';
import { type Class, isSubclass } from '../values/class.js';
import { DatetimeMS } from '../values/datetime.js';
import { BSONUndefined, DBPointer } from '../values/deprecated.js';
import { isRaw, rawClassOf } from '../values/raw.js';
import { bsonTagOf, isBytes, isDate, isMap, isRegExp, isUuid } from '../values/recognise.js';
import { temporalKindOf } from '../values/temporal.js';
import { ElementType, Subtype } from '../wire/element-type.js';
import { host } from '../wire/host.js';
import { binaryCodec, bytesCodec } from './binary.js';
import { dateCodec, datetimeMSCodec } from './date.js';
import { decimalCodec } from './decimal.js';
import { mapCodec } from './dictionary.js';
import { doubleClassCodec, doubleCodec } from './double.js';
import { int32ClassCodec, int32Codec } from './int32.js';
import { int64Codec, longCodec } from './int64.js';
import { arrayCodec } from './list.js';
import { declaredObjectIdCodec } from './object-id.js';
import { rawDocumentCodec, rawValueCodec } from './raw.js';
import { bsonRegExpCodec, declaredRegExpCodec, regExpCodec } from './regexp.js';
import { temporalCodec } from './temporal.js';
import { uuidCodec } from './uuid.js';
import * as special from './special.js';

// The library's own codecs, by the class or the stored type that they are for.

/** By `_bsontype`. Each is given the class that was declared, from whichever copy of `bson`. */
const BSON_CODECS: Readonly<Record<string, (declared: never, planner: Planner) => Codec>> = {
  ObjectId: declaredObjectIdCodec,
  Decimal128: decimalCodec,
  Int32: int32ClassCodec,
  Double: doubleClassCodec,
  Long: longCodec,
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
]);

/** The codec for a field that is declared as `type`, if that is a built-in class. */
export function builtInCodecForClass(type: Class, planner: Planner): Codec | undefined {
  const tag = bsonTagOf(type.prototype);
  if (tag !== undefined)
    return Object.hasOwn(BSON_CODECS, tag) ? BSON_CODECS[tag](type as never, planner) : undefined;
  const kind = temporalKindOf(type.prototype);
  if (kind !== undefined) return temporalCodec(kind, planner, type);
  if (type === globalThis.Buffer) return bytesCodec(Subtype.Generic, planner, host.allocate);
  const raw = rawClassOf(type);
  if (raw !== undefined) return raw === 'value' ? rawValueCodec(planner) : rawDocumentCodec(type, planner);
  return OTHER_CODECS.get(type)?.(planner);
}

/** The codec for an object in an untyped place, if it is of a built-in class or of a subclass of one. */
export function builtInCodecForValue(value: object, type: Class, planner: Planner): Codec | undefined {
  if (Array.isArray(value)) return arrayCodec(planner.untyped);
  if (isMap(value)) return mapCodec(planner.untyped);
  if (isDate(value)) return dateCodec(planner);
  if (isBytes(value)) return bytesCodec(Subtype.Generic, planner);
  if (isRegExp(value)) return regExpCodec;
  if (isRaw(value)) return rawValueCodec(planner);
  const base = [...OTHER_CODECS.keys()].find((builtIn) => isSubclass(type, builtIn));
  return builtInCodecForClass(base ?? type, planner);
}

/** The codec that stores a number as exactly `type`, if that is a numeric type. */
export function numericCodecFor(type: ElementType, planner: Planner): Codec | undefined {
  switch (type) {
    case ElementType.Int32:
      return int32Codec(planner);
    case ElementType.Double:
      return doubleCodec(planner);
    case ElementType.Int64:
      return int64Codec(planner);
    case ElementType.Decimal:
      return decimalCodec(Decimal128, planner);
    default:
      return undefined;
  }
}
