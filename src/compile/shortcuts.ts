import type { Codec, Shape } from '../codecs/codec.js';
import { MAX_DATE_MS } from '../values/datetime.js';
import { ElementType } from '../wire/element-type.js';
import { type Code, code } from './code.js';

// The common case of the common types, which generated code does in place. A shortcut holds no rule:
// where its condition fails, the value goes to its codec, which converts it or says what is wrong.

/** A value of `size` bytes at `at`. */
export interface FixedShortcut {
  readonly type: ElementType;
  readonly size: number;
  readonly canRead?: Code;
  readonly read: Code;
  canWrite(value: Code): Code;
  write(value: Code): Code;
}

const isInt32 = (value: Code): Code => code`typeof ${value} === 'number' && (${value} | 0) === ${value}`;
const isNotMinusZero = (value: Code): Code => code`(${value} !== 0 || 1 / ${value} > 0)`;

/** The high words for which an int64 surely lies within `limit` of zero. */
function highWordWithin(limit: number): Code {
  const most = Math.floor(limit / 2 ** 32) - 1;
  return code`(word = view.getInt32(at + 4, true)) <= ${most} && word >= ${-most}`;
}
const int64AsNumber = code`word * 4294967296 + view.getUint32(at, true)`;

function storeNumberAsInt64(value: Code): Code {
  return code`view.setInt32(at, ${value} | 0, true);
    view.setInt32(at + 4, Math.floor(${value} / 4294967296), true);`;
}

const INT32: FixedShortcut = {
  type: ElementType.Int32,
  size: 4,
  read: code`view.getInt32(at, true)`,
  canWrite: (value) => code`${isInt32(value)} && ${isNotMinusZero(value)}`,
  write: (value) => code`view.setInt32(at, ${value}, true);`,
};

const DOUBLE: FixedShortcut = {
  type: ElementType.Double,
  size: 8,
  read: code`view.getFloat64(at, true)`,
  canWrite: (value) => code`typeof ${value} === 'number' && ${value} === ${value}`,
  write: (value) => code`view.setFloat64(at, ${value}, true);`,
};

const FIXED: Partial<Record<Shape['kind'], readonly FixedShortcut[]>> = {
  int32: [INT32],
  double: [DOUBLE],
  number: [
    INT32,
    { ...DOUBLE, canWrite: (value) => code`${DOUBLE.canWrite(value)} && (${value} | 0) !== ${value}` },
  ],
  boolean: [
    {
      type: ElementType.Boolean,
      size: 1,
      canRead: code`bytes[at] <= 1`,
      read: code`bytes[at] === 1`,
      canWrite: (value) => code`typeof ${value} === 'boolean'`,
      write: (value) => code`view.setUint8(at, ${value} ? 1 : 0);`,
    },
  ],
  date: [
    {
      type: ElementType.Datetime,
      size: 8,
      canRead: highWordWithin(MAX_DATE_MS),
      read: code`new Date(${int64AsNumber})`,
      canWrite: (value) => code`${value} instanceof Date && (time = ${value}.getTime()) === time`,
      write: () => storeNumberAsInt64(code`time`),
    },
  ],
  int64: [
    {
      type: ElementType.Int64,
      size: 8,
      read: code`view.getBigInt64(at, true)`,
      canWrite: (value) => code`typeof ${value} === 'bigint' && BigInt.asIntN(64, ${value}) === ${value}`,
      write: (value) => code`view.setBigInt64(at, ${value}, true);`,
    },
  ],
  int64Number: [
    {
      type: ElementType.Int64,
      size: 8,
      canRead: highWordWithin(Number.MAX_SAFE_INTEGER),
      read: int64AsNumber,
      canWrite: (value) => code`Number.isSafeInteger(${value})`,
      write: storeNumberAsInt64,
    },
  ],
};

export function fixedShortcutsOf({ shape, storedTypes }: Codec): readonly FixedShortcut[] {
  const shortcuts = FIXED[shape.kind] ?? [];
  // Under `minSize` an int64 has a second stored type, and the choice between them is a rule.
  return shortcuts.length === storedTypes.length ? shortcuts : [];
}

/** The codec that gets every value but null, past the wrappers that would only pass it on. */
export function unwrapped(codec: Codec): Codec {
  const { shape } = codec;
  if (shape.kind === 'nullable') return unwrapped(shape.inner);
  if (shape.kind !== 'required') return codec;
  // What can become null on the way must stay under the check.
  const { kind } = shape.inner.shape;
  return kind in FIXED || ['string', 'array', 'class'].includes(kind) ? shape.inner : codec;
}
