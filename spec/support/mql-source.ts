import { BSONRegExp } from 'bson';

// MongoDB's examples and their schemas, as TypeScript source.

const TYPES = {
  Number: 'number',
  Double: 'number',
  Int32: 'number',
  Long: 'number | bson.Long',
  Decimal128: 'bson.Decimal128',
  String: 'string',
  Boolean: 'boolean',
  Date: 'Date',
  Null: 'null',
  Undefined: 'undefined',
  ObjectId: 'bson.ObjectId',
  Binary: 'bson.Binary',
  Timestamp: 'bson.Timestamp',
  MinKey: 'bson.MinKey',
};

export const PRELUDE = `import type * as bson from 'bson-mapper';
import type { Filter, Update } from 'bson-mapper/mongodb';
import type { Pipeline } from 'bson-mapper/query';
declare function some<Value>(): Value;`;

export function documentType(fields: Record<string, any>): string {
  return `{ ${Object.entries(fields)
    .map(([name, { types }]) => `${JSON.stringify(name)}: ${unionOf(types)}`)
    .join('; ')} }`;
}

function unionOf(types: any[] = []): string {
  const members = types.map(({ bsonType, fields, types: items }) => {
    if (bsonType === 'Array') return `(${unionOf(items)})[]`;
    if (bsonType === 'Document') return fields ? documentType(fields) : 'Record<string, unknown>';
    if (Object.hasOwn(TYPES, bsonType)) return TYPES[bsonType];
    throw new Error(`A schema has the unknown type ${bsonType}`);
  });
  return members.join(' | ') || 'unknown';
}

export function literal(value: any): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`;
  if (value instanceof Date) return 'some<Date>()';
  if (value instanceof BSONRegExp) return 'some<RegExp>()';
  if (value?.$code) return 'some<bson.Code>()';
  if (value?._bsontype) return `some<bson.${value._bsontype}>()`;
  if (typeof value !== 'object' || value === null)
    return typeof value === 'number' ? String(value) : JSON.stringify(value);
  return `{ ${Object.entries(value)
    .map(([key, member]) => `${JSON.stringify(key)}: ${literal(member)}`)
    .join(', ')} }`;
}
