import { INT64, type IntegerRange } from '../../../values/numbers.js';
import { wrapped } from '../extended-json.js';
import { type Constructors, digits, int32, integer } from './arguments.js';

const HALF: IntegerRange = { name: '32 bits', min: -(2n ** 31n), max: 2n ** 32n - 1n };

function fromBits(low: unknown, high: unknown): bigint {
  return BigInt.asIntN(64, (integer(high, HALF) << 32n) | BigInt.asUintN(32, integer(low, HALF)));
}

/** An unsigned `Long` is printed with `true` after its digits. */
function long(first: unknown = 0, second: unknown = false): bigint {
  return typeof second === 'boolean' ? integer(first, INT64) : fromBits(first, second);
}

export const NUMBERS: Constructors = {
  'NumberInt Int32 Int32.fromString': { arity: [0, 1], make: (value = 0) => int32(value) },
  'NumberLong Int64': { arity: [0, 1], make: long },
  'Long.fromString Long.fromStringStrict Long.fromNumber Long.fromInt Long.fromBigInt': {
    arity: [1, 1],
    make: long,
  },
  Long: { arity: [0, 2], make: long },
  'Long.fromBits': { arity: [2, 2], make: fromBits },
  'Double NumberDouble Double.fromString': {
    arity: [0, 1],
    make: (value = 0) => wrapped('$numberDouble', digits(value)),
  },
  'NumberDecimal Decimal128 Decimal128.fromString': {
    arity: [0, 1],
    make: (value = 0) => wrapped('$numberDecimal', digits(value)),
  },
};
