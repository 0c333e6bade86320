import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { type Codec, type Planner, type Shape, nonNull } from './codec.js';

/** Allows null. A codec that can store null itself is also given a stored one to read. */
export function nullableCodec(inner: Codec, { options }: Planner): Codec {
  const readsNull = inner.storedTypes.includes(ElementType.Null);
  const empty = options.nullAsEmpty ? emptyValueOf(nonNull(inner).shape) : undefined;
  return {
    shape: { kind: 'nullable', inner },
    expected: inner.expected,
    storedTypes: readsNull ? inner.storedTypes : [...inner.storedTypes, ElementType.Null],
    accepts: (value) => value === null || inner.accepts(value),
    write(writer, value) {
      if (value !== null) return inner.write(writer, value);
      return empty === undefined ? ElementType.Null : inner.write(writer, empty);
    },
    read: (reader, type) => (type === ElementType.Null && !readsNull ? null : inner.read(reader, type)),
  };
}

function emptyValueOf({ kind }: Shape): unknown {
  const empties: Partial<Record<Shape['kind'], unknown>> = {
    array: [],
    set: new Set(),
    map: new Map(),
    record: {},
    bytes: new Uint8Array(),
  };
  return empties[kind];
}

/** Refuses null and undefined, also where a hook or a decoder brings them about. */
export function requiredCodec(inner: Codec): Codec {
  return {
    shape: { kind: 'required', inner },
    expected: inner.expected,
    storedTypes: inner.storedTypes.filter((type) => type !== ElementType.Null),
    accepts: (value) => value !== null && inner.accepts(value),
    write(writer, value) {
      if (value === null || value === undefined) throw requiredFault(String(value));
      const type = inner.write(writer, value);
      if (type === ElementType.Null) throw requiredFault('null');
      return type;
    },
    read(reader, type) {
      const value = type === ElementType.Null ? null : inner.read(reader, type);
      if (value === null) throw requiredFault('null');
      return value;
    },
  };
}

export function requiredFault(found: string, key?: string): Fault {
  return new Fault('REQUIRED', `the field is required, but is ${found}`, { key });
}
