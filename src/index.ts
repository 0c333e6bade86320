import './engine/raw-engine.js';

export {
  BSONRegExp,
  BSONSymbol,
  Binary,
  Code,
  DBRef,
  Decimal128,
  Double,
  Int32,
  Long,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
} from 'bson';
export { fromDocument, toDocument } from './api/documents.js';
export { type EJSONOptions, fromEJSON, toEJSON } from './api/ejson.js';
export { marshal, unmarshal, validate } from './api/marshal.js';
export { ArrayBuilder, DocumentBuilder, makeDocument } from './builders/builders.js';
export { toJsonSchema } from './api/json-schema.js';
export { fromPlain, toPlain } from './plain/plain.js';
export { SET_ZERO } from './codecs/hooks.js';
export {
  BsonMapperError,
  DecodeError,
  EncodeError,
  type ErrorCode,
  ParseError,
  SchemaError,
} from './errors.js';
export { CodecOptions, type CodecOptionsInit, DEFAULT_CODEC_OPTIONS } from './options/codec-options.js';
export { mgoOptions, mgoRespectNilOptions } from './options/mgo.js';
export type { CodecContext, TypeCodec, TypeDecoder, TypeEncoder } from './options/type-codec.js';
export { TypeRegistry } from './options/type-registry.js';
export { RawDocument } from './raw/raw-document.js';
export { RawValue } from './raw/raw-value.js';
export { BsonField, BsonType } from './schema/decorators.js';
export { defineType } from './schema/define-type.js';
export type { FieldType, TypeSpec } from './schema/field-type.js';
export type { ClassOptions, FieldOptions } from './schema/options.js';
export { type FieldSchema, type Schema, schemaOf } from './schema/schema.js';
export { t } from './schema/t.js';
export { marshalStream, unmarshalAll, unmarshalStream } from './streams/bson.js';
export { fromEJSONStream } from './streams/ejson.js';
export type { StreamOptions } from './streams/source.js';
export { DatetimeMS } from './values/datetime.js';
export { BSONUndefined, DBPointer } from './values/deprecated.js';
export { type UuidRepresentation, binaryToUuid, uuidToBinary } from './values/uuid.js';
export type { BsonTypeName } from './wire/element-type.js';
