import type { Plan } from '../codecs/plan.js';
import { Utf8Transcoder } from '../ejson/encodings.js';
import { START, toParseError } from '../ejson/position.js';
import { type EJSONMode, printDocument } from '../ejson/print.js';
import { decodeDocument, inspect } from '../engine/decode.js';
import { encodeDocument } from '../engine/encode.js';
import { planBeside } from '../engine/plans.js';
import { checkMode, parseDocument, textOf } from '../engine/text.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { typeAndOptions } from '../raw/binding.js';
import { describe } from '../values/describe.js';
import { isBytes } from '../values/recognise.js';
import { concat } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import { asFault } from '../wire/fault.js';
import { toEncodeError } from '../wire/report.js';
import type { DocumentType, UntypedDocument } from './marshal.js';

/** Codec options, and the dialect of Extended JSON. */
export interface EJSONOptions extends CodecOptionsInit {
  /**
   * Writing: `'relaxed'` unless given. Reading takes all three, but `'relaxed'` and `'canonical'`
   * turn the legacy forms off.
   */
  readonly mode?: EJSONMode;
}

/** Prints as Extended JSON what `marshal` writes. `indent` is a number of spaces, or a string of white space. */
export function toEJSON(
  value: object,
  options?: EJSONOptions & { readonly indent?: number | string },
): string {
  const plan = planBeside(options, 'mode', 'indent');
  const { mode = 'relaxed', indent = '' } = options ?? {};
  checkMode(mode);
  const margin = Number.isInteger(indent) && (indent as number) >= 0 ? ' '.repeat(indent as number) : indent;
  if (typeof margin !== 'string' || !/^[ \t]*$/.test(margin)) {
    throw new TypeError(
      `Invalid options: indent must be a number of spaces or white space, found ${describe(indent)}`,
    );
  }
  const bytes = encodeDocument(plan, plan.untyped, value);
  try {
    return inspect({ type: ElementType.Document, bytes }, plan.options, (reader) =>
      printDocument(reader, mode, margin),
    );
  } catch (error) {
    throw toEncodeError(error);
  }
}

/** Reads one document of Extended JSON, as `unmarshal` would read its BSON. Bytes may be UTF-8 or UTF-16. */
export function fromEJSON<T>(text: string | Uint8Array, type: DocumentType<T>, options?: EJSONOptions): T;
export function fromEJSON<T = UntypedDocument>(text: string | Uint8Array, options?: EJSONOptions): T;
export function fromEJSON<T = UntypedDocument>(
  text: string | Uint8Array,
  type: undefined,
  options?: EJSONOptions,
): T;
export function fromEJSON(
  input: string | Uint8Array,
  first?: DocumentType<unknown> | EJSONOptions,
  second?: EJSONOptions,
): unknown {
  const [type, options] = typeAndOptions(first, second);
  const plan = planBeside(options, 'mode');
  checkMode(options?.mode);
  const text = typeof input === 'string' ? input : decodeFile(plan, input);
  const bytes = parseDocument(plan, text[0] === '\ufeff' ? text.slice(1) : text, options?.mode, START);
  return decodeDocument(plan, bytes, type, {});
}

function decodeFile(plan: Plan, bytes: Uint8Array): string {
  if (!isBytes(bytes))
    throw new TypeError(`Expected Extended JSON as a string or bytes, found ${describe(bytes)}`);
  const transcoder = new Utf8Transcoder();
  let utf8: Uint8Array;
  try {
    utf8 = concat([transcoder.push(bytes), transcoder.end()]);
  } catch (error) {
    throw toParseError(asFault(error), '', 0, START);
  }
  return textOf(plan, utf8, START);
}
