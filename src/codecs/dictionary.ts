import { describe } from '../values/describe.js';
import { type PlainObject, isMap, isPlainObject, setOwn } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault, duplicateKey, within } from '../wire/fault.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Codec } from './codec.js';
import { scalar } from './scalar.js';

// Documents whose keys are data. As in a class, an entry that is `undefined` is not written.

export type Dictionary = PlainObject | Map<unknown, unknown>;

function writeEntry(writer: Writer, element: Codec, key: string, value: unknown): void {
  if (value === undefined) return;
  const at = writer.key(key);
  writer.setType(at, element.write(writer, value));
}

export function writeProperties(writer: Writer, element: Codec, record: PlainObject): void {
  let key: string | undefined;
  try {
    for (key of Object.keys(record)) writeEntry(writer, element, key, record[key]);
  } catch (error) {
    throw within(error, record, key);
  }
}

export function writeMapEntries(writer: Writer, element: Codec, map: Map<unknown, unknown>): void {
  for (const [key, value] of map) {
    if (typeof key !== 'string')
      throw new Fault('INVALID_KEY', `a Map's keys must be strings, found ${describe(key)}`);
    try {
      writeEntry(writer, element, key, value);
    } catch (error) {
      throw within(error, map, key);
    }
  }
}

export function readRecord(reader: Reader, element: Codec): PlainObject {
  const record: PlainObject = {};
  const end = reader.open();
  while (reader.pos < end) {
    const type = reader.element(end);
    const key = reader.key();
    if (Object.hasOwn(record, key)) throw duplicateKey();
    setOwn(record, key, element.read(reader, type));
  }
  reader.close(end);
  return record;
}

export function readMap(reader: Reader, element: Codec, map: Map<unknown, unknown>): Map<unknown, unknown> {
  const end = reader.open();
  while (reader.pos < end) {
    const type = reader.element(end);
    const key = reader.key();
    if (map.has(key)) throw duplicateKey();
    map.set(key, element.read(reader, type));
  }
  reader.close(end);
  return map;
}

export function recordCodec(element: Codec): Codec<PlainObject> {
  const codec = scalar<PlainObject>({
    expected: 'a plain object, stored as a document',
    type: ElementType.Document,
    accepts: isPlainObject,
    write(writer, record) {
      const start = writer.open();
      writeProperties(writer, element, record);
      writer.close(start);
    },
    read: (reader) => readRecord(reader, element),
  });
  return { ...codec, shape: { kind: 'record', element } };
}

export function mapCodec(
  element: Codec,
  MapClass: new () => Map<unknown, unknown> = Map,
): Codec<Map<unknown, unknown>> {
  const codec = scalar<Map<unknown, unknown>>({
    expected: 'a Map, stored as a document',
    type: ElementType.Document,
    accepts: isMap,
    write(writer, map) {
      const start = writer.open();
      writeMapEntries(writer, element, map);
      writer.close(start);
    },
    read: (reader) => readMap(reader, element, new MapClass()),
  });
  return { ...codec, shape: { kind: 'map', element } };
}
