import type { Codec } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import type { Stored } from '../raw/binding.js';
import { describe } from '../values/describe.js';
import { ElementType, typeName } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import { writers } from '../wire/pool.js';
import { toEncodeError } from '../wire/report.js';
import type { Writer } from '../wire/writer.js';

export function encodeDocument(plan: Plan, codec: Codec, value: unknown): Uint8Array {
  let writer: Writer | undefined;
  try {
    writer = writers.take();
    writer.reset(plan.options);
    writeDocument(writer, codec, value);
    return writer.result();
  } catch (error) {
    throw toEncodeError(error);
  } finally {
    if (writer !== undefined) writers.giveBack(writer);
  }
}

export function writeDocument(writer: Writer, codec: Codec, value: unknown): void {
  const isObject = typeof value === 'object' && value !== null;
  const type = isObject ? codec.write(writer, value) : undefined;
  if (type === ElementType.Document) return;
  const stored = type === undefined || Array.isArray(value) ? '' : `, which is stored as ${typeName(type)}`;
  throw new Fault('TYPE_MISMATCH', `expected a document, found ${describe(value)}${stored}`);
}

/** One value of any type. This throws faults, for the caller to place and report. */
export function encodeValue(plan: Plan, codec: Codec, value: unknown): Stored {
  const writer = writers.take();
  try {
    writer.reset(plan.options);
    const type = codec.write(writer, value);
    return { type, bytes: writer.result() };
  } finally {
    writers.giveBack(writer);
  }
}
