import type { Binary } from 'bson';
import type { Codec } from '../codecs/codec.js';
import { FieldType } from '../codecs/field-type.js';
import { scalar } from '../codecs/scalar.js';
import { text } from '../codecs/spelling.js';
import { fromBase64, toBase64 } from '../ejson/base64.js';
import { SchemaError } from '../errors.js';
import { contentOf, isBinary, isBytes } from '../values/recognise.js';
import { copyInto, copyOf } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { host } from '../wire/host.js';
import type { Reader } from '../wire/reader.js';
import { describe } from '../values/describe.js';

/** Passes a binary that must be of `subtype`, and returns where its content begins. */
export function expectSubtype(reader: Reader, subtype: number): number {
  const stored = reader.binary();
  if (stored.subtype === subtype) return stored.start;
  throw new Fault(
    'TYPE_MISMATCH',
    `expected binary of subtype ${subtype}, found subtype ${stored.subtype}; ` +
      `declare t.binary(${stored.subtype}) for that, or Binary for any`,
  );
}

export function bytesCodec(
  subtype: number,
  allocate = (size: number): Uint8Array => new Uint8Array(size),
): Codec {
  return scalar<Uint8Array>({
    expected: 'bytes in a Uint8Array',
    type: ElementType.Binary,
    accepts: isBytes,
    write: (writer, value) => writer.binary(subtype, value),
    read(reader) {
      const start = expectSubtype(reader, subtype);
      return copyInto(allocate(reader.pos - start), reader.bytes, start);
    },
    json: text('bytes in base64', fromBase64, (value: Uint8Array) =>
      toBase64(host.adopt(value), 0, value.length),
    ),
    empty: new Uint8Array(),
  });
}

export function binaryCodec(Wrapper: typeof Binary): Codec<Binary> {
  return scalar<Binary>({
    expected: 'a Binary',
    type: ElementType.Binary,
    accepts: (value) => isBinary(value) && (value.sub_type & 0xff) === value.sub_type,
    write: (writer, value) => writer.binary(value.sub_type, contentOf(value)),
    read(reader) {
      const { subtype, start } = reader.binary();
      return new Wrapper(copyOf(reader.bytes, start, reader.pos), subtype);
    },
  });
}

/** Binary of one subtype. 128 to 255 are free for your own use. */
export function binary(subtype: number): FieldType<Uint8Array> {
  if ((subtype & 0xff) !== subtype)
    throw new SchemaError(`t.binary needs a subtype from 0 to 255, found ${describe(subtype)}`);
  return new FieldType({ kind: 'binary', subtype }, () => bytesCodec(subtype));
}
