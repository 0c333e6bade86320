import type { EJSONOptions } from '../api/ejson.js';
import type { DocumentType, UntypedDocument } from '../api/marshal.js';
import { decodeDocument } from '../engine/decode.js';
import { planBeside } from '../engine/runtime.js';
import { checkMode, parseDocument, textOf } from '../engine/text.js';
import { guardFor } from '../options/on-error.js';
import { typeAndOptions } from '../schema/type-and-options.js';
import { type JsonRecord, JsonSplitter } from './json-splitter.js';
import { type Source, type StreamOptions, iterate, readRecords } from './source.js';

type Text = Source<Uint8Array | string>;
type Options = StreamOptions & EJSONOptions;

/** The text of a document may be this many times `maxSize`: wrappers and indentation make it longer than its BSON. */
const MAX_TEXT_RATIO = 4;
/** However small `maxSize` is. */
const MIN_TEXT_LIMIT = 1024 * 1024;

/** Reads Extended JSON as mongoexport writes it: a document a line, indented documents, or one array of them. */
export function fromEJSONStream<T>(
  source: Text,
  type: DocumentType<T>,
  options?: Options,
): AsyncGenerator<T, void>;
export function fromEJSONStream<T = UntypedDocument>(
  source: Text,
  options?: Options,
): AsyncGenerator<T, void>;
export function fromEJSONStream<T = UntypedDocument>(
  source: Text,
  type: undefined,
  options?: Options,
): AsyncGenerator<T, void>;
export function fromEJSONStream(
  source: Text,
  first?: DocumentType<unknown> | Options,
  second?: Options,
): AsyncGenerator<unknown, void> {
  const [type, options] = typeAndOptions(first, second);
  const plan = planBeside(options, 'mode', 'onError');
  const guard = guardFor(options?.onError);
  checkMode(options?.mode);

  const read = (record: JsonRecord): unknown => {
    const bytes = parseDocument(plan, textOf(plan, record.bytes, record).trimEnd(), options?.mode, record);
    return decodeDocument(plan, bytes, type, { index: record.index, line: record.line });
  };
  const splitter = new JsonSplitter(Math.max(plan.options.maxSize * MAX_TEXT_RATIO, MIN_TEXT_LIMIT));
  return readRecords(iterate(source), splitter, (record) => guard(() => read(record)));
}
