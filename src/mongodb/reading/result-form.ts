import { decode as decodeBy } from '../../engine/decode.js';
import { RawDocument } from '../../api/raw-document.js';
import type { Document } from '../../values/document.js';
import { concat, viewOf } from '../../wire/bytes.js';
import { ElementType } from '../../wire/element-type.js';
import { type Decode, asGiven } from '../decode.js';
import { AS_BYTES, explains } from '../driver/raw.js';
import { type Mapping, sentOptions, translating } from '../mapping.js';
import { marking } from '../tracking/reads.js';
import { invalidQuery } from '../translate/operand.js';
import type { Options } from '../translate/options.js';
import { projection } from '../translate/stages/projection.js';
import { partialRead } from './partial.js';

/** What decides the form of a find's results. All but `decode` are the driver's options. */
export interface ResultForm {
  /** Reads a document, or the part of it that was projected. */
  readonly decode: Decode;
  readonly explain?: unknown;
  readonly returnKey?: unknown;
  readonly showRecordId?: unknown;
}

/** The options of an operation that returns documents as they are sent, and how to read those. */
export function returning(mapping: Mapping, options: Options): { sent: Options; form: ResultForm } {
  const { projection: sentProjection, decode } = projecting(mapping, options.projection);
  return {
    sent: { ...askingForBytes(mapping, options), projection: sentProjection },
    form: { ...options, decode },
  };
}

export function askingForBytes(mapping: Mapping, options: Options): Options {
  return { ...sentOptions(mapping, options), ...(!explains(options) && AS_BYTES) };
}

export function projecting(
  mapping: Mapping,
  given: unknown,
): { projection: Document | undefined; decode: Decode } {
  if (given === undefined || given === null) return { projection: undefined, decode: mapping.whole };
  const { plan, scope, type } = mapping;
  const { projection: translated, paths } = translating('projection', () =>
    projection(scope, mapping.operand(Array.isArray(given) ? flagsFor(given) : given), 'read'),
  );
  if (paths.length === 0) return { projection: translated, decode: mapping.whole };
  if (type === undefined)
    return { projection: translated, decode: marking(mapping.namespace, mapping.read, 'reshaped') };
  const read = partialRead(scope, paths);
  return { projection: translated, decode: (bytes) => decodeBy(plan, { read }, bytes, ElementType.Document) };
}

/** The driver takes a list of paths too, and an empty one for the `_id` alone. */
function flagsFor(paths: readonly unknown[]): Map<unknown, 1> {
  const flags = new Map<unknown, 1>();
  for (const path of paths.length === 0 ? ['$stored._id'] : paths) {
    if (path === undefined) throw invalidQuery('one of the paths is undefined');
    flags.set(path, 1);
  }
  return flags;
}

export function decoderFor(mapping: Mapping, form: ResultForm): Decode {
  if (explains(form)) return asGiven;
  if (form.returnKey) return marking(mapping.namespace, mapping.as(undefined).read, 'reshaped');
  return form.showRecordId && mapping.type !== undefined ? withRecordId(form.decode) : form.decode;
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
