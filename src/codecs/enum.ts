import type { EnumValue } from '../schema/field-type.js';
import { describe, literal, oneOf } from '../values/describe.js';
import { fitsInt32, toDouble } from '../values/numbers.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Codec } from './codec.js';
import { wrongValue } from './mismatch.js';
import { readNumeric, writeNumber } from './numbers.js';

export function enumCodec(values: readonly EnumValue[]): Codec<EnumValue> {
  const expected = oneOf(values.map(literal));
  const members = new Set<unknown>(values);
  const checked = (value: unknown): EnumValue => {
    if (members.has(value)) return value as EnumValue;
    if (!values.some((member) => typeof member === typeof value)) throw wrongValue(expected, value);
    throw new Fault('INVALID_VALUE', `expected ${expected}, found ${describe(value)}`);
  };
  return {
    shape: { kind: 'enum', values },
    expected,
    storedTypes: [...new Set(values.map(storedTypeOf))],
    accepts: (value) => members.has(value),
    write(writer, value) {
      const member = checked(value);
      if (typeof member === 'number') return writeNumber(writer, member);
      writer.string(member);
      return ElementType.String;
    },
    read: (reader, type) =>
      checked(
        type === ElementType.String ? reader.string() : toDouble(readNumeric(reader, type, expected), false),
      ),
  };
}

function storedTypeOf(value: EnumValue): ElementType {
  if (typeof value === 'string') return ElementType.String;
  return fitsInt32(value) ? ElementType.Int32 : ElementType.Double;
}
