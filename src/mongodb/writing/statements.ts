import type { Collection } from 'mongodb';
import type { Codec } from '../../codecs/codec.js';
import { wrongValue } from '../../codecs/mismatch.js';
import { nameOf } from '../../values/class.js';
import { type Document, entriesOf, hasOperators, valueUnder } from '../../values/document.js';
import { isPlainObject } from '../../values/recognise.js';
import { Fault } from '../../wire/fault.js';
import { sizedDocumentOf } from '../driver/sized-document.js';
import type { Mapping } from '../mapping.js';
import type { Options } from '../translate/options.js';
import { invalidQuery } from '../translate/operand.js';
import { type Changes, update as translateUpdate } from '../translate/update.js';
import { type IdHolder, checkServerId, idHolderOf, isAbsent, newId, newKey } from './ids.js';
import { checkUpsertId, withUpsertId } from './upsert.js';

// What one write sends, whether alone or in a batch. A `selector` is its filter, already translated. These throw faults.

export interface Insertion {
  readonly document: Document;
  /** In its declared type. */
  readonly id: unknown;
}

/** Gives `value` an `_id` unless it has one. `undo` collects the ways to take that back. */
export function insertion(
  mapping: Mapping,
  value: unknown,
  native: Collection,
  undo: (() => void)[],
): Insertion {
  const holder = holderOf(mapping, value);
  const held = holder?.get();
  let id = holder?.isMissing(held) ? undefined : held;
  let unheld: unknown;
  if (holder !== undefined && id === undefined) {
    id = newId(mapping.trees, holder.codec, native);
    if (holder.set(id)) undo.push(() => holder.set(held));
    else unheld = mapping.trees.value(holder.codec, id);
  }
  let document = documentFor(mapping, value);
  if (isAbsent(valueUnder(document, '_id'))) {
    const others = entriesOf(document).filter(([key]) => key !== '_id');
    document = sizedDocumentOf([['_id', unheld ?? newKey(native)], ...others]);
  }
  return { document, id: id ?? mapping.decodeId(valueUnder(document, '_id')) };
}

/** As `insertion`, but a missing `_id` is left to the server. */
export function insertionAsIs(mapping: Mapping, value: unknown): Insertion {
  const holder = holderOf(mapping, value);
  const document = documentFor(mapping, value);
  const sent = valueUnder(document, '_id');
  if (sent !== undefined) return { document, id: holder?.get() ?? mapping.decodeId(sent) };
  checkServerId(mapping.trees, holder === undefined ? mapping.idScope.codecs : [holder.codec]);
  return { document, id: undefined };
}

export function replacement(
  mapping: Mapping,
  value: unknown,
  selector: Document,
  { upsert }: Options,
): Document {
  // A projected read is one, and a spread copy has lost the unknown fields.
  if (mapping.type !== undefined && isPlainObject(value)) {
    const reason = 'found a plain object, which may hold only part of the document';
    throw new Fault('TYPE_MISMATCH', `expected an instance of ${nameOf(mapping.type)}, ${reason}`);
  }
  const document = documentFor(mapping, value);
  if (hasOperators(document)) throw invalidQuery('a replacement cannot have a key that begins with $');
  if (upsert) checkUpsertId(mapping.scope, selector, document);
  return document;
}

export function update(
  mapping: Mapping,
  given: unknown,
  selector: Document,
  { arrayFilters, upsert }: Options,
  native: Collection,
): Changes {
  const { scope, subclass } = mapping;
  const changes = translateUpdate(
    scope,
    mapping.operand(given),
    isAbsent(arrayFilters) ? undefined : mapping.operand(arrayFilters),
  );
  if (!upsert) return changes;
  const tagged = subclass?.tagged(changes.update) ?? changes.update;
  return { ...changes, update: withUpsertId(scope, selector, tagged, native) };
}

function holderOf(mapping: Mapping, value: unknown): IdHolder | undefined {
  if (typeof value !== 'object' || value === null) throw wrongValue('a document', value);
  return idHolderOf(mapping.trees, codecOf(mapping, value), value);
}

function codecOf({ type, plan, root }: Mapping, value: unknown): Codec {
  return type === undefined ? plan.codecOfValue(value) : root;
}

function documentFor(mapping: Mapping, value: unknown): Document {
  return mapping.trees.document(codecOf(mapping, value), value);
}
