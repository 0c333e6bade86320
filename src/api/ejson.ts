import { START } from '../ejson/position.js';
import { type EJSONMode, printDocument } from '../ejson/print.js';
import { decodeDocument, inspect } from '../engine/decode.js';
import { encodeDocument } from '../engine/encode.js';
import { planBeside } from '../engine/runtime.js';
import { checkMode, parseDocument, textOfFile } from '../engine/text.js';
import type { CodecOptionsInit } from '../options/codec-options.js';
import { typeAndOptions } from '../schema/type-and-options.js';
import { describe } from '../values/describe.js';
import { isBytes } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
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

/** As in `JSON.stringify`. */
const MAX_INDENT = 10;

/** Prints as Extended JSON what `marshal` writes. `indent` is a number of spaces, or a string of white space. */
export function toEJSON(
  value: object,
  options?: EJSONOptions & { readonly indent?: number | string },
): string {
  const plan = planBeside(options, 'mode', 'indent');
  const { mode = 'relaxed', indent = '' } = options ?? {};
  checkMode(mode);
  const margin = marginOf(indent);
  const bytes = encodeDocument(plan, plan.untyped, value);
  try {
    return inspect({ type: ElementType.Document, bytes }, plan.options, (reader) =>
      printDocument(reader, mode, margin),
    );
  } catch (error) {
    throw toEncodeError(error);
  }
}

function marginOf(indent: number | string): string {
  if (typeof indent === 'string' && indent.length <= MAX_INDENT && /^[ \t]*$/.test(indent)) return indent;
  if (typeof indent === 'number' && Number.isInteger(indent) && indent >= 0 && indent <= MAX_INDENT)
    return ' '.repeat(indent);
  throw new TypeError(
    `Invalid options: indent must be up to ${MAX_INDENT} spaces or tabs, or a number of spaces, found ${describe(indent)}`,
  );
}

/** Reads one document of Extended JSON, as `unmarshal` would read its BSON. Bytes may be UTF-8 or UTF-16. */
export function fromEJSON<T>(text: string | Uint8Array, type: DocumentType<T>, options?: EJSONOptions): T;
/** Reads one document of Extended JSON without a class, into the options' `documentClass`. */
export function fromEJSON<T = UntypedDocument>(text: string | Uint8Array, options?: EJSONOptions): T;
/** Reads one document of Extended JSON without a class, with the options in third place. */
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
  if (typeof input !== 'string' && !isBytes(input))
    throw new TypeError(`Expected Extended JSON as a string or bytes, found ${describe(input)}`);
  const text = typeof input === 'string' ? input.replace(/^\ufeff/, '') : textOfFile(plan, input);
  return decodeDocument(plan, parseDocument(plan, text, options?.mode, START), type, {});
}
