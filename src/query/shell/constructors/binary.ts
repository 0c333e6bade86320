import { Binary } from 'bson';
import { parseDouble } from '../../../ejson/numerals.js';
import type { IntegerRange } from '../../../values/numbers.js';
import { isBytes } from '../../../values/recognise.js';
import {
  type Constructor,
  type Constructors,
  base64Bytes,
  digits,
  hexBytes,
  int32,
  integer,
  wrong,
} from './arguments.js';

const SUBTYPE: IntegerRange = { name: 'a subtype from 0 to 255', min: 0n, max: 255n };

function binary(content: unknown, subtype: unknown = 0): Binary {
  if (!isBytes(content)) throw wrong('bytes', content);
  return new Binary(content, Number(integer(subtype, SUBTYPE)));
}

function buffer(value: unknown, encoding: unknown): Uint8Array {
  if (encoding === 'hex') return hexBytes(value);
  if (encoding === 'base64') return base64Bytes(value);
  throw wrong('"hex" or "base64"', encoding);
}

function numbersOf(items: unknown): number[] {
  if (!Array.isArray(items)) throw wrong('an array of numbers', items);
  return items.map((item) => parseDouble(digits(item)));
}

function integerArray(Typed: typeof Int8Array | typeof Uint8Array, items: unknown): unknown {
  const numbers = numbersOf(items);
  const array = new Typed(numbers);
  if (numbers.some((number, index) => number !== array[index]))
    throw wrong(`numbers that fit ${Typed.name}`, items);
  return array;
}

function vector<T>(
  Typed: new (length: number) => T,
  make: (array: T, padding: number) => Binary,
  most = 1,
): Constructor {
  return {
    arity: [1, most],
    make(array, padding = 0) {
      if (!(array instanceof Typed)) throw wrong(`an instance of ${Typed.name}`, array);
      return make(array, int32(padding));
    },
  };
}

export const BINARY: Constructors = {
  BinData: { arity: [2, 2], make: (subtype, base64) => binary(base64Bytes(base64), subtype) },
  HexData: { arity: [2, 2], make: (subtype, hex) => binary(hexBytes(hex), subtype) },
  MD5: { arity: [1, 1], make: (hex) => binary(hexBytes(hex), Binary.SUBTYPE_MD5) },
  Binary: { arity: [1, 2], make: binary },
  'Binary.createFromBase64': {
    arity: [1, 2],
    make: (base64, subtype) => binary(base64Bytes(base64), subtype),
  },
  'Binary.createFromHexString': { arity: [1, 2], make: (hex, subtype) => binary(hexBytes(hex), subtype) },
  'Binary.fromInt8Array': vector(Int8Array, (array) => Binary.fromInt8Array(array)),
  'Binary.fromFloat32Array': vector(Float32Array, (array) => Binary.fromFloat32Array(array)),
  'Binary.fromPackedBits': vector(Uint8Array, (array, padding) => Binary.fromPackedBits(array, padding), 2),
  'Binary.fromBits': { arity: [1, 1], make: (bits) => Binary.fromBits(numbersOf(bits)) },
  'Buffer.from': { arity: [2, 2], make: buffer },
  Uint8Array: { arity: [1, 1], make: (items) => integerArray(Uint8Array, items) },
  Int8Array: { arity: [1, 1], isOnlyArgument: true, make: (items) => integerArray(Int8Array, items) },
  Float32Array: { arity: [1, 1], isOnlyArgument: true, make: (items) => new Float32Array(numbersOf(items)) },
};
