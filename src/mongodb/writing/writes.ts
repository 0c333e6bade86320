import type * as driver from 'mongodb';
import type { Document } from '../../values/document.js';
import { valueIn } from '../../wire/elements.js';
import { toEncodeError } from '../../wire/report.js';
import { KEEPING_SUBTYPES, bsonOptionsOf } from '../driver/bson-options.js';
import { explains, restored } from '../driver/raw.js';
import { type Mapping, sentFilter, sentOptions, translating } from '../mapping.js';
import { returning } from '../reading/result-form.js';
import { attemptOf } from '../tracking/transactions.js';
import type { Options } from '../translate/options.js';
import { replacement } from './replacement.js';
import { type Statement, checkPreconditions } from './statement.js';
import { update } from './update.js';

/** What a call changes in the documents that its filter matches. */
export type Change = { readonly update: unknown } | { readonly replacement: unknown };

/** `updateOne`, `updateMany` or `replaceOne`. */
export async function change(
  native: driver.Collection,
  collection: Mapping,
  method: 'updateOne' | 'updateMany',
  filter: unknown,
  what: Change,
  given: object | undefined,
): Promise<object> {
  const mapping = collection.under(given);
  const options = sentOptions(mapping, given);
  const statement = statementOf(native, mapping, filter, what, options);
  const sent: Options = Object.assign(
    options,
    statement.options,
    options.upsert ? KEEPING_SUBTYPES : undefined,
  );
  if (statement.preconditions?.length) await checkPreconditions(native, statement, sent);
  const attempt = statement.onWritten && attemptOf(sent.session);
  const result = await (statement.replacement
    ? native.replaceOne(statement.filter, statement.replacement, sent)
    : native[method](statement.filter, statement.update as driver.Document, sent));
  if (explains(sent) || !(sent.upsert || statement.refusal || statement.onWritten)) return result;
  const upsertedId = result.upsertedCount > 0 ? result.upsertedId : undefined;
  if (result.acknowledged)
    settle(statement, result.matchedCount > 0 || upsertedId !== undefined, attempt, upsertedId);
  else statement.onUnconfirmed?.(attempt);
  return { ...result, upsertedId: mapping.decodeId(result.upsertedId) };
}

/** `findOneAndUpdate` or `findOneAndReplace`, or without a change `findOneAndDelete`. */
export async function findAndModify(
  native: driver.Collection,
  collection: Mapping,
  filter: unknown,
  what: Change | undefined,
  given: object = {},
): Promise<unknown> {
  const options = given as Options;
  const mapping = collection.under(options);
  const { sent: reading, form } = returning(mapping, options);
  const statement: Statement = what
    ? statementOf(native, mapping, filter, what, reading)
    : { filter: sentFilter(mapping, filter) };
  const sent = { ...reading, ...statement.options, includeResultMetadata: true } as const;
  if (statement.preconditions?.length) await checkPreconditions(native, statement, sent);
  const attempt = statement.onWritten && attemptOf(options.session);
  const reply: driver.Document = await modify(native, statement, sent);
  if (explains(options)) return reply;

  const { value: bytes, ...metadata } = reply;
  const id = metadata.lastErrorObject && valueIn(metadata.lastErrorObject, 'upserted');
  if (metadata.lastErrorObject)
    settle(statement, Boolean(bytes ?? id), attempt, id && mapping.trees.fromStored(id));
  const value = bytes ? form.decode(bytes) : null;
  if (!options.includeResultMetadata) return value;
  const result = restored(metadata, bsonOptionsOf(native, options));
  if (id) result.lastErrorObject.upserted = mapping.decodeValue(mapping.idScope, id);
  return { ...result, value };
}

function modify(
  native: driver.Collection,
  statement: Statement,
  sent: Options & { includeResultMetadata: true },
): Promise<driver.ModifyResult> {
  const { filter, update: changes, replacement: document } = statement;
  if (document !== undefined) return native.findOneAndReplace(filter, document, sent);
  return changes === undefined
    ? native.findOneAndDelete(filter, sent)
    : native.findOneAndUpdate(filter, changes as driver.Document, sent);
}

function statementOf(
  native: driver.Collection,
  mapping: Mapping,
  filter: unknown,
  what: Change,
  options: Options,
): Statement {
  const selector: Document = sentFilter(mapping, filter);
  return 'update' in what
    ? translating('update', () => update(mapping, what.update, selector, options, native))
    : translating(undefined, () => replacement(mapping, what.replacement, selector, options));
}

function settle(
  { refusal, onWritten }: Statement,
  isWritten: boolean,
  ...written: Parameters<NonNullable<Statement['onWritten']>>
): void {
  if (isWritten) onWritten?.(...written);
  else if (refusal !== undefined) throw toEncodeError(refusal, undefined, 'update');
}
