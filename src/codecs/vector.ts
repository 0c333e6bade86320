import { tagOf } from '../values/recognise.js';
import { VECTOR_FORMATS, type VectorFormat, type Vectors } from '../values/vector.js';
import { copyInto } from '../wire/bytes.js';
import { ElementType, Subtype } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { expectSubtype } from './binary.js';
import type { Codec } from './codec.js';
import { scalar } from './scalar.js';

type Vector = Vectors[VectorFormat] & { padding?: number };

/** The format's byte and the padding. */
const HEADER_SIZE = 2;

export function vectorCodec(format: VectorFormat): Codec<Vector> {
  const { dtype, array: TypedArray } = VECTOR_FORMATS[format];
  const codec = scalar<Vector>({
    expected: `a ${format} vector, which in code is a ${TypedArray.name}`,
    type: ElementType.Binary,
    accepts: (value) => ArrayBuffer.isView(value) && tagOf(value) === TypedArray.name,
    write(writer, vector) {
      const { padding = 0 } = vector;
      checkPadding(format, vector, padding);
      writer.int32(HEADER_SIZE + vector.byteLength);
      for (const byte of [Subtype.Vector, dtype, padding]) writer.byte(byte);
      if (format === 'float32') for (const word of bitsOf(vector)) writer.int32(word);
      else writer.raw(vector as Uint8Array);
    },
    read(reader) {
      const { bytes, view } = reader;
      const start = expectSubtype(reader, Subtype.Vector) + HEADER_SIZE;
      const length = (reader.pos - start) / TypedArray.BYTES_PER_ELEMENT;
      if (length >= 0 && bytes[start - 2] !== dtype) {
        throw new Fault(
          'TYPE_MISMATCH',
          `expected a ${format} vector, found ${formatName(bytes[start - 2])}`,
        );
      }
      if (length < 0 || !Number.isInteger(length)) {
        throw new Fault('INVALID_VALUE', `the binary is cut short for a ${format} vector`);
      }
      const vector: Vector = new TypedArray(length);
      if (format === 'float32') {
        const words = bitsOf(vector);
        for (let i = 0; i < length; i++) words[i] = view.getInt32(start + i * 4, true);
      } else {
        copyInto(vector as Uint8Array, bytes, start);
      }
      const padding = bytes[start - 1];
      checkPadding(format, vector, padding);
      if (padding > 0) vector.padding = padding;
      return vector;
    },
  });
  return { ...codec, shape: { kind: 'vector', format } };
}

/** Floats are copied as integers, which keeps the payload of a NaN. */
function bitsOf({ buffer, byteOffset, length }: Vector): Int32Array {
  return new Int32Array(buffer, byteOffset, length);
}

function formatName(dtype: number): string {
  const known = Object.entries(VECTOR_FORMATS).find(([, format]) => format.dtype === dtype);
  return known === undefined ? `one of the unknown format ${dtype}` : `one of ${known[0]}`;
}

function checkPadding(format: VectorFormat, vector: Vector, padding: number): void {
  const most = format === 'packedBit' && vector.length > 0 ? 7 : 0;
  if (!Number.isInteger(padding) || padding < 0 || padding > most) {
    throw new Fault('INVALID_VALUE', `expected a vector's padding of at most ${most}, found ${padding}`);
  }
  if (padding > 0 && vector[vector.length - 1] % 2 ** padding !== 0) {
    throw new Fault('INVALID_VALUE', `the ${padding} bits of padding must be zero`);
  }
}
