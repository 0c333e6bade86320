import type { Codec } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { printValue } from '../ejson/print.js';
import { expectBytes } from '../raw/frame.js';
import { RawDocument } from '../raw/raw-document.js';
import type { TypeSpec } from '../schema/field-type.js';
import { ElementType } from '../wire/element-type.js';
import { ElementCursor } from '../wire/elements.js';
import { checkNothingFollows } from '../wire/extent.js';
import { tooLarge } from '../wire/limits.js';
import { readers } from '../wire/pool.js';
import type { Reader } from '../wire/reader.js';
import { type ReadSite, toDecodeError } from '../wire/report.js';
import { encodeKey } from '../wire/utf8-encode.js';

type Readable = Pick<Codec, 'read'>;

/** A whole document, as `spec` or else without a class. */
export function decodeDocument(plan: Plan, bytes: Uint8Array, spec: TypeSpec | undefined): unknown {
  expectBytes(bytes);
  if (spec !== undefined) return decode(plan, plan.rootCodec(spec), bytes, ElementType.Document);
  const { documentClass, maxSize } = plan.options;
  if (documentClass === RawDocument && bytes.length <= maxSize) return new RawDocument(bytes, plan.options);
  return decode(plan, plan.untypedRoot, bytes, ElementType.Document);
}

export function decode(plan: Plan, codec: Readable, bytes: Uint8Array, type: ElementType): unknown {
  const { options } = plan;
  let reader: Reader | undefined;
  try {
    if (bytes.length > options.maxSize) throw tooLarge(options.maxSize);
    reader = readers.take();
    reader.load(bytes, options);
    const value = codec.read(reader, type);
    checkNothingFollows(reader.pos, bytes.length);
    return value;
  } catch (error) {
    const id = type === ElementType.Document ? findId(plan, bytes) : undefined;
    throw toDecodeError(error, { bytes, type, position: reader?.pos ?? 0, id });
  } finally {
    if (reader !== undefined) readers.giveBack(reader);
  }
}

const ID_KEY = encodeKey('_id')!;
const MAX_ID_SIZE = 1024;

/** No decoder is given the `_id`: users' code has already run once for it, or has failed. */
function findId(plan: Plan, bytes: Uint8Array): ReadSite['id'] {
  let reader: Reader | undefined;
  try {
    const cursor = new ElementCursor(bytes, 0, bytes.length);
    if (!cursor.find(ID_KEY) || cursor.valueEnd - cursor.valueStart > MAX_ID_SIZE) return undefined;
    const id = bytes.subarray(cursor.valueStart, cursor.valueEnd);
    reader = readers.take();
    reader.load(id, plan.options);
    const value = plan.withoutCodecs().untyped.read(reader, cursor.type);
    reader.load(id, plan.options);
    return { value, text: printValue(reader, cursor.type, 'relaxed').slice(0, 100) };
  } catch {
    // The error that is being reported matters more than why its document has no readable id.
    return undefined;
  } finally {
    if (reader !== undefined) readers.giveBack(reader);
  }
}
