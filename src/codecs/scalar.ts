import { describe } from '../values/describe.js';
import { ElementType, typeName } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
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
  /** For a value that is text in code only: the member of `t` that can share a union with `t.string`. */
  readonly besideStrings?: string;
}

/** The codec for a value that has one form in code and one stored type. */
export function scalar<T>({
  expected,
  type,
  accepts,
  write,
  read,
  besideStrings,
  ...facts
}: Scalar<T>): Codec<T> {
  const misfit = (reader: Reader, stored: ElementType): Fault =>
    stored === ElementType.String && besideStrings !== undefined
      ? storedAsString(reader.string(), type, besideStrings)
      : wrongType(expected, reader, stored);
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
      if (stored !== type) throw misfit(reader, stored);
      return read(reader);
    },
  };
}

/** The usual message would say that a string was expected and a string was found. */
function storedAsString(text: string, type: ElementType, member: string): Fault {
  return new Fault(
    'TYPE_MISMATCH',
    `expected the BSON type ${typeName(type)}, found ${describe(text)}, which is stored as a string; ` +
      `declare t.string, or t.union(t.string, ${member}) to read both`,
  );
}
