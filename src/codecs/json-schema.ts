import { ElementType, typeName } from '../wire/element-type.js';

export type JsonSchema = Record<string, unknown>;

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
