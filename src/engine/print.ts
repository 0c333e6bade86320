import type { Read } from '../codecs/codec.js';
import { printValue } from '../ejson/print.js';
import { DecodeError } from '../errors.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { Plan } from '../plan/plan.js';
import type { Stored } from '../wire/elements.js';
import { decode } from './decode.js';

const MAX_PRINTED = 10_000;

/** The options under which any well-formed value can be printed. */
export const PRINTING: CodecOptionsInit = {
  unicodeDecodeErrorHandler: 'backslashreplace',
  maxSize: 2 ** 31 - 1,
};

/** A stored value for a person to read, or what is wrong with it. */
export function printed(plan: Plan, { type, bytes }: Stored): string {
  const read: Read = (reader) => printValue(reader, type, 'relaxed');
  try {
    const text = decode(plan, { read }, bytes, type) as string;
    return text.length > MAX_PRINTED ? `${text.slice(0, MAX_PRINTED)}… (${bytes.length} bytes)` : text;
  } catch (error) {
    if (error instanceof DecodeError) return `<${error.message}>`;
    throw error;
  }
}
