import * as bson from 'bson';
import { treeRead } from '../../codecs/tree-read.js';
import { parseIsoDate } from '../../ejson/iso-date.js';
import { Numeral, parseInteger } from '../../ejson/numerals.js';
import { type Json, type Wrapper, writeWrapper } from '../../ejson/wrappers.js';
import { inspect } from '../../engine/decode.js';
import { encodeValue } from '../../engine/encode.js';
import { planFor } from '../../engine/plans.js';
import { describe } from '../../values/describe.js';
import { type Entries, documentOf, entriesOf, isDocument, valueUnder } from '../../values/document.js';
import { INT32, type IntegerRange } from '../../values/numbers.js';
import { contentOf, isBytes, isDate, isUuid } from '../../values/recognise.js';
import { makeBSONRegExp } from '../../values/regexp.js';
import { type UuidRepresentation, uuidToBinary } from '../../values/uuid.js';
import { fromBase64 } from '../../ejson/base64.js';
import { fromHex } from '../../wire/bytes.js';
import { Subtype } from '../../wire/element-type.js';
import { Fault } from '../../wire/fault.js';

// The functions that the old shell, mongosh and Compass accept or print. A number in the text arrives
// as a `Numeral`, so that none of its digits is lost. Most are another spelling of Extended JSON.

export interface Constructor {
  /** The least and the most arguments. */
  readonly arity: readonly [number, number];
  make(...values: unknown[]): unknown;
}

const read = treeRead(bson);
const BYTE: IntegerRange = { name: 'a subtype from 0 to 255', min: 0n, max: 255n };

export function valueOfWrapper(wrapper: Wrapper): unknown {
  const plan = planFor(undefined);
  const stored = encodeValue(plan, { write: (writer) => writeWrapper(writer, wrapper, true) }, undefined);
  const value = inspect(stored, plan.options, read);
  // The text means these bytes, whatever `uuidRepresentation` the query is used under.
  return isUuid(value) ? new bson.Binary(contentOf(value), Subtype.Uuid) : value;
}

function wrapped(key: string, value: Json): unknown {
  return valueOfWrapper(new Map([[key, value]]));
}

function wrong(expected: string, value: unknown): Fault {
  const found = value instanceof Numeral ? `the number ${value.text}` : describe(value);
  return new Fault('INVALID_VALUE', `expected ${expected}, found ${found}`);
}

function text(value: unknown): string {
  if (typeof value !== 'string') throw wrong('a string', value);
  return value;
}

function digits(value: unknown): string {
  if (value instanceof Numeral) return value.text;
  if (typeof value === 'number' || typeof value === 'bigint')
    return Object.is(value, -0) ? '-0' : String(value);
  if (typeof value !== 'string') throw wrong('a number', value);
  return value;
}

function int32(value: unknown): number {
  return Number(parseInteger(digits(value), INT32));
}

function hexBytes(value: unknown): Uint8Array {
  if (text(value).length % 2 !== 0 || /[^\da-f]/i.test(value as string))
    throw wrong('pairs of hex digits', value);
  return fromHex(value as string);
}

function base64Bytes(value: unknown): Uint8Array {
  const bytes = fromBase64(text(value));
  if (bytes === undefined) throw wrong('padded base64', value);
  return bytes;
}

function binary(content: unknown, subtype: unknown = 0): bson.Binary {
  if (!isBytes(content)) throw wrong('bytes', content);
  return new bson.Binary(content, Number(parseInteger(digits(subtype), BYTE)));
}

function uuid(representation: UuidRepresentation): Constructor {
  return {
    arity: [0, 1],
    make(value = new bson.UUID().toHexString()) {
      const hex = text(value).replaceAll('-', '');
      if (!/^[\da-f]{32}$/i.test(hex)) throw wrong('a UUID of 32 hex digits', value);
      return uuidToBinary(new bson.UUID(hex), representation);
    },
  };
}

function date(...values: unknown[]): unknown {
  const [first] = values;
  if (values.length === 0) return new Date();
  if (values.length > 1) {
    const [year, month, ...rest] = values.map(int32);
    return wrapped('$date', new Numeral(String(Date.UTC(year, month, ...rest))));
  }
  if (isDate(first)) return first;
  return wrapped(
    '$date',
    new Numeral(typeof first === 'string' ? String(parseIsoDate(first)) : digits(first)),
  );
}

function long(low: unknown = 0, high?: unknown): unknown {
  return high === undefined
    ? wrapped('$numberLong', digits(low))
    : bson.Long.fromBits(int32(low), int32(high)).toBigInt();
}

function timestamp(first: unknown = 0, second: unknown = 0): unknown {
  const [t, i] = isDocument(first) ? [valueUnder(first, 't'), valueUnder(first, 'i')] : [first, second];
  return wrapped(
    '$timestamp',
    new Map(Object.entries({ t: new Numeral(digits(t)), i: new Numeral(digits(i)) })),
  );
}

function regex(pattern: unknown, flags: unknown = ''): bson.BSONRegExp {
  if (text(pattern).includes('\0')) throw wrong('a pattern without NUL', pattern);
  if (!/^[ilmsux]*$/.test(text(flags)))
    throw wrong("flags that MongoDB's patterns have, such as i, m, s or x", flags);
  return makeBSONRegExp(bson.BSONRegExp, pattern as string, [...(flags as string)].toSorted().join(''));
}

function typedArray(Typed: typeof Int8Array | typeof Uint8Array | typeof Float32Array): Constructor {
  const make = (items: unknown): unknown => {
    if (!Array.isArray(items)) throw wrong('an array of numbers', items);
    const numbers = items.map((item) => Number(item instanceof bson.Double ? item.value : digits(item)));
    const array = new Typed(numbers);
    if (Typed !== Float32Array && !numbers.every((number, index) => number === array[index])) {
      throw wrong(`numbers that a ${Typed.name} holds`, items);
    }
    return array;
  };
  return { arity: [1, 1], make };
}

function vector<T>(
  Typed: new (length: number) => T,
  make: (array: T, padding: number) => bson.Binary,
  most = 1,
): Constructor {
  return {
    arity: [1, most],
    make(array, padding = 0) {
      if (!(array instanceof Typed)) throw wrong(`a ${Typed.name}`, array);
      return make(array, int32(padding));
    },
  };
}

function reference(collection: unknown, id: unknown, db?: unknown, fields: unknown = {}): unknown {
  if (!isDocument(fields)) throw wrong('a document', fields);
  const own: Entries = [
    ['$ref', text(collection)],
    ['$id', id],
    ...(db === undefined ? [] : [['$db', text(db)] as const]),
  ];
  return documentOf([...own, ...entriesOf(fields)]);
}

function code(source: unknown, scope?: unknown): bson.Code {
  if (scope !== undefined && !isDocument(scope)) throw wrong('a document as scope', scope);
  return new bson.Code(text(source), scope);
}

const ALIASES: readonly (readonly [names: string, Constructor])[] = [
  [
    'ObjectId ObjectID',
    { arity: [0, 1], make: (hex) => (hex === undefined ? new bson.ObjectId() : wrapped('$oid', text(hex))) },
  ],
  ['ObjectId.createFromHexString', { arity: [1, 1], make: (hex) => wrapped('$oid', text(hex)) }],
  ['ISODate', { arity: [0, 1], make: date }],
  ['Date', { arity: [0, 7], make: date }],
  ['NumberInt Int32', { arity: [0, 1], make: (value = 0) => int32(value) }],
  ['NumberLong Int64 Long.fromString Long.fromNumber', { arity: [0, 1], make: long }],
  ['Long', { arity: [0, 2], make: long }],
  ['Double NumberDouble', { arity: [0, 1], make: (value = 0) => wrapped('$numberDouble', digits(value)) }],
  [
    'NumberDecimal Decimal128 Decimal128.fromString',
    { arity: [0, 1], make: (value = 0) => wrapped('$numberDecimal', digits(value)) },
  ],
  ['BinData', { arity: [2, 2], make: (subtype, base64) => binary(base64Bytes(base64), subtype) }],
  ['HexData', { arity: [2, 2], make: (subtype, hex) => binary(hexBytes(hex), subtype) }],
  ['MD5', { arity: [1, 1], make: (hex) => binary(hexBytes(hex), bson.Binary.SUBTYPE_MD5) }],
  ['Binary', { arity: [1, 2], make: binary }],
  [
    'Binary.createFromBase64',
    { arity: [1, 2], make: (base64, subtype) => binary(base64Bytes(base64), subtype) },
  ],
  ['Binary.createFromHexString', { arity: [1, 2], make: (hex, subtype) => binary(hexBytes(hex), subtype) }],
  ['Binary.fromInt8Array', vector(Int8Array, (array) => bson.Binary.fromInt8Array(array))],
  ['Binary.fromFloat32Array', vector(Float32Array, (array) => bson.Binary.fromFloat32Array(array))],
  [
    'Binary.fromPackedBits',
    vector(Uint8Array, (array, padding) => bson.Binary.fromPackedBits(array, padding), 2),
  ],
  ['Int8Array', typedArray(Int8Array)],
  ['Uint8Array', typedArray(Uint8Array)],
  ['Float32Array', typedArray(Float32Array)],
  [
    'Buffer.from',
    {
      arity: [2, 2],
      make(value, encoding) {
        if (encoding !== 'hex' && encoding !== 'base64') throw wrong('"hex" or "base64"', encoding);
        return encoding === 'hex' ? hexBytes(value) : base64Bytes(value);
      },
    },
  ],
  ['UUID', uuid('standard')],
  ['LegacyJavaUUID JUUID', uuid('javaLegacy')],
  ['LegacyCSharpUUID CSUUID', uuid('csharpLegacy')],
  ['LegacyPythonUUID PYUUID', uuid('pythonLegacy')],
  ['Timestamp', { arity: [0, 2], make: timestamp }],
  ['MinKey', { arity: [0, 0], make: () => new bson.MinKey() }],
  ['MaxKey', { arity: [0, 0], make: () => new bson.MaxKey() }],
  ['RegExp BSONRegExp', { arity: [1, 2], make: regex }],
  ['BSONSymbol Symbol', { arity: [1, 1], make: (value) => new bson.BSONSymbol(text(value)) }],
  ['Code', { arity: [1, 2], make: code }],
  ['DBRef', { arity: [2, 4], make: reference }],
];

export const CONSTRUCTORS: ReadonlyMap<string, Constructor> = new Map(
  ALIASES.flatMap(([names, constructor]) => names.split(' ').map((name) => [name, constructor] as const)),
);
