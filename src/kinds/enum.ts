import { code } from '../codecs/code.js';
import type { Codec } from '../codecs/codec.js';
import { FieldType } from '../codecs/field-type.js';
import { wrongValue } from '../codecs/mismatch.js';
import { readNumeric, writeNumber } from '../codecs/numeric.js';
import { SchemaError } from '../errors.js';
import { describe, literal, oneOf } from '../values/describe.js';
import { fitsInt32, toDouble } from '../values/numbers.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { textToDriver } from './string.js';

export type EnumValue = string | number;
export type EnumSource = readonly EnumValue[] | Readonly<Record<string, EnumValue>>;
export type EnumMember<Source> = Source extends readonly (infer Member)[]
  ? Member
  : Source[keyof Source & string];

/** One of a list of strings and numbers, or of the members of a TypeScript enum. */
export function enumOf<const Source extends EnumSource>(source: Source): FieldType<EnumMember<Source>> {
  const values = Object.freeze([...new Set(membersOf(source).map(([, value]) => value))]);
  return new FieldType({ kind: 'enum', values }, () => enumCodec(values));
}

function membersOf(source: EnumSource): [name: string, value: EnumValue][] {
  if (typeof source !== 'object' || source === null)
    throw new SchemaError(`t.enum needs an array or an enum, found ${describe(source)}`);
  const byName = source as Readonly<Record<string, EnumValue>>;
  // TypeScript also lists each numeric member backwards, from its value to its name.
  const isReverseEntry = ([key, value]: [string, EnumValue]): boolean =>
    !Array.isArray(source) && typeof byName[value] === 'number' && String(byName[value]) === key;
  const members = Object.entries(byName).filter((entry) => !isReverseEntry(entry));
  if (
    members.length > 0 &&
    members.every(([, value]) => typeof value === 'string' || typeof value === 'number')
  )
    return members;
  throw new SchemaError('t.enum needs at least one value, and only strings and numbers');
}

export function enumCodec(values: readonly EnumValue[]): Codec<EnumValue> {
  const expected = oneOf(values.map(literal));
  const members = new Set<unknown>(values);
  const accepts = (value: unknown): boolean => members.has(value);
  const checked = (value: unknown): EnumValue => {
    if (members.has(value)) return value as EnumValue;
    if (!values.some((member) => typeof member === typeof value)) throw wrongValue(expected, value);
    throw new Fault('INVALID_VALUE', `expected ${expected}, found ${describe(value)}`);
  };
  return {
    shape: {
      kind: 'leaf',
      inCode: 'literal',
      json: { json: 'string', isOwnText: true, takes: accepts, to: (value) => value, from: (json) => json },
      validator: () => ({ enum: [...values] }),
      shortcuts: {
        toDriver: (value, target, scope) =>
          textToDriver(value, target, code`${scope.ref(members)}.has(${value})`),
      },
    },
    expected,
    storedTypes: [...new Set(values.map(storedTypeOf))],
    accepts,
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
