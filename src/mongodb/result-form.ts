import { RawDocument } from '../raw/raw-document.js';
import { concat, viewOf } from '../wire/bytes.js';
import type { Decode, Mapping } from './mapping.js';
import { restored } from './replies.js';

/** What decides the form of a find's results. All but `decode` are the driver's options. */
export interface ResultForm {
  /** Reads a document, or the part of it that was projected. */
  readonly decode: Decode;
  readonly explain?: unknown;
  readonly returnKey?: unknown;
  readonly showRecordId?: unknown;
}

export function decoderFor(
  mapping: Mapping,
  { decode, explain, returnKey, showRecordId }: ResultForm,
): Decode {
  if (explain) return restored;
  if (returnKey) return mapping.untyped.decode;
  return showRecordId && mapping.type !== undefined ? withRecordId(decode) : decode;
}

const RECORD_ID = '$recordId';

/** The class must not see the record id, which it would refuse, or keep as an unknown field and write back. */
function withRecordId(decode: Decode): Decode {
  return (bytes) => {
    const recordId = new RawDocument(bytes).get(RECORD_ID);
    if (recordId === undefined) return decode(bytes);
    const valueStart = recordId.bytes.byteOffset - bytes.byteOffset;
    // Before the value stand a type byte, the key and its NUL.
    const before = bytes.subarray(0, valueStart - RECORD_ID.length - 2);
    const stored = concat([before, bytes.subarray(valueStart + recordId.bytes.length)]);
    viewOf(stored).setInt32(0, stored.length, true);
    const result = decode(stored);
    Reflect.set(Object(result), RECORD_ID, recordId.unmarshal());
    return result;
  };
}
