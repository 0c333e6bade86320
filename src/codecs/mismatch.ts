import { quote } from '../errors.js';
import { describeAgainst } from '../values/describe.js';
import { checkValue } from '../wire/check.js';
import { ElementType, typeName } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Reader } from '../wire/reader.js';
import type { Codec, Write } from './codec.js';

const NULL_MEND = '; to allow null there, wrap its type in t.nullable';

/** The fault for a value in code that is not of its declared type. */
export function wrongValue(expected: string, value: unknown): Fault {
  return new Fault(
    'TYPE_MISMATCH',
    `expected ${expected}, found ${describeAgainst(expected, value)}${value === null ? NULL_MEND : ''}`,
  );
}

/** `write`, refusing what `accepts` does not. */
export function guarded(expected: string, accepts: Codec['accepts'], write: Write): Write {
  return (writer, value) => {
    if (!accepts(value)) throw wrongValue(expected, value);
    return write(writer, value);
  };
}

/** The fault for the stored value that the reader stands at. If that is malformed, this throws the fault for it. */
export function wrongType(expected: string, reader: Reader, type: ElementType): Fault {
  const mend = type === ElementType.Null ? NULL_MEND : '';
  return new Fault('TYPE_MISMATCH', `expected ${expected}, found ${describeStored(reader, type)}${mend}`);
}

/** Passes the value. */
export function describeStored(reader: Reader, type: ElementType): string {
  switch (type) {
    case ElementType.String:
      return `the string ${quote(reader.string())}`;
    case ElementType.Int32:
      return `the int32 ${reader.int32()}`;
    case ElementType.Int64:
      return `the int64 ${reader.int64()}`;
    case ElementType.Double:
      return `the double ${reader.double()}`;
    case ElementType.Null:
      return 'null';
    default:
      checkValue(reader, type);
      return `a value of the BSON type ${typeName(type)}`;
  }
}
