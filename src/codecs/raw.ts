import { RawDocument } from '../raw/raw-document.js';
import { RawValue } from '../raw/raw-value.js';
import { copyOf } from '../wire/bytes.js';
import { checkValue } from '../wire/check.js';
import { ALL_TYPES, ELEMENT_TYPES, ElementType, typeName } from '../wire/element-type.js';
import { checkNothingFollows } from '../wire/extent.js';
import { Fault, asFault } from '../wire/fault.js';
import type { WireOptions } from '../wire/limits.js';
import { readers } from '../wire/pool.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Codec, Planner } from './codec.js';
import { wrongValue } from './mismatch.js';
import { scalar } from './scalar.js';

/** Passes a value, and returns a checked copy of its bytes. */
export function readVerbatim(reader: Reader, type: ElementType): Uint8Array {
  const start = reader.pos;
  checkValue(reader, type);
  return copyOf(reader.bytes, start, reader.pos);
}

/** Bytes from outside are checked before they are written, so that no output is ever malformed. */
export function writeVerbatim(
  writer: Writer,
  type: ElementType,
  bytes: Uint8Array,
  options: WireOptions,
): void {
  const reader = readers.take();
  try {
    reader.load(bytes, options);
    reader.depth = writer.depth;
    checkValue(reader, type);
    checkNothingFollows(reader.pos, bytes.length);
  } catch (error) {
    const { code, reason, offset = reader.pos } = asFault(error);
    throw new Fault(code, `${reason}, at byte ${offset} of the raw bytes`);
  } finally {
    readers.giveBack(reader);
  }
  writer.raw(bytes);
}

export function rawValueCodec({ options }: Planner): Codec<RawValue> {
  const expected = 'a RawValue or a RawDocument';
  return {
    shape: { kind: 'value' },
    expected,
    storedTypes: ALL_TYPES,
    accepts: (value) => value instanceof RawValue || value instanceof RawDocument,
    write(writer, value) {
      if (!(value instanceof RawValue || value instanceof RawDocument)) throw wrongValue(expected, value);
      const type = value instanceof RawValue ? ELEMENT_TYPES[value.type] : ElementType.Document;
      writeVerbatim(writer, type, value.bytes, options);
      return type;
    },
    read(reader, type) {
      const bytes = readVerbatim(reader, type);
      return new RawValue(typeName(type), bytes, options);
    },
  };
}

export function rawDocumentCodec({ options }: Planner): Codec<RawDocument> {
  return scalar<RawDocument>({
    expected: 'a RawDocument',
    type: ElementType.Document,
    accepts: (value) => value instanceof RawDocument,
    write: (writer, { bytes }) => writeVerbatim(writer, ElementType.Document, bytes, options),
    read: (reader) => new RawDocument(readVerbatim(reader, ElementType.Document), options),
  });
}
