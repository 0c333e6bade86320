/** The byte that precedes each key in a document. */
export const enum ElementType {
  Double = 0x01,
  String = 0x02,
  Document = 0x03,
  Array = 0x04,
  Binary = 0x05,
  Undefined = 0x06,
  ObjectId = 0x07,
  Boolean = 0x08,
  Datetime = 0x09,
  Null = 0x0a,
  Regex = 0x0b,
  DBPointer = 0x0c,
  Code = 0x0d,
  Symbol = 0x0e,
  CodeWithScope = 0x0f,
  Int32 = 0x10,
  Timestamp = 0x11,
  Int64 = 0x12,
  Decimal = 0x13,
  MaxKey = 0x7f,
  MinKey = 0xff,
}

/** The binary subtypes that have a layout or a meaning of their own. */
export const enum Subtype {
  Generic = 0,
  OldBinary = 2,
  LegacyUuid = 3,
  Uuid = 4,
  Encrypted = 6,
  Vector = 9,
}

/** A BSON type, by the alias that MongoDB's `$type` operator uses. */
export type BsonTypeName = keyof typeof ELEMENT_TYPES;

export const ELEMENT_TYPES = {
  double: ElementType.Double,
  string: ElementType.String,
  object: ElementType.Document,
  array: ElementType.Array,
  binData: ElementType.Binary,
  undefined: ElementType.Undefined,
  objectId: ElementType.ObjectId,
  bool: ElementType.Boolean,
  date: ElementType.Datetime,
  null: ElementType.Null,
  regex: ElementType.Regex,
  dbPointer: ElementType.DBPointer,
  javascript: ElementType.Code,
  symbol: ElementType.Symbol,
  javascriptWithScope: ElementType.CodeWithScope,
  int: ElementType.Int32,
  timestamp: ElementType.Timestamp,
  long: ElementType.Int64,
  decimal: ElementType.Decimal,
  maxKey: ElementType.MaxKey,
  minKey: ElementType.MinKey,
} as const;

const NAMES = new Map(Object.entries(ELEMENT_TYPES).map(([name, type]) => [type, name as BsonTypeName]));

export const ALL_TYPES: readonly ElementType[] = [...NAMES.keys()];

export function typeName(type: ElementType): BsonTypeName {
  return NAMES.get(type)!;
}

export function isBsonTypeName(name: unknown): name is BsonTypeName {
  return typeof name === 'string' && Object.hasOwn(ELEMENT_TYPES, name);
}
