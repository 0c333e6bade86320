import type { ElementType } from '../wire/element-type.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import type { Codec } from './codec.js';
import type { Facts } from './facts.js';
import { wrongType, wrongValue } from './mismatch.js';

interface Scalar<T> extends Facts {
  readonly expected: string;
  readonly type: ElementType;
  accepts(value: unknown): boolean;
  write(writer: Writer, value: T): void;
  read(reader: Reader): T;
}

/** The codec for a value that has one form in code and one stored type. */
export function scalar<T>({ expected, type, accepts, write, read, ...facts }: Scalar<T>): Codec<T> {
  return {
    shape: { kind: 'leaf', ...facts },
    expected,
    storedTypes: [type],
    accepts,
    write(writer, value) {
      if (!accepts(value)) throw wrongValue(expected, value);
      write(writer, value as T);
      return type;
    },
    read(reader, stored) {
      if (stored !== type) throw wrongType(expected, reader, stored);
      return read(reader);
    },
  };
}
