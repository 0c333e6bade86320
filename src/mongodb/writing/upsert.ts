import type { Collection } from 'mongodb';
import type { Codec } from '../../codecs/codec.js';
import { type Document, documentOf, entriesOf, isDocument, valueUnder } from '../../values/document.js';
import { type StoredUpdate, operandOf, replacesRoot } from '../translate/stored-update.js';
import { equalitiesOf } from './equalities.js';
import { cannotGenerate, newId, storesObjectId } from './ids.js';
import type { Scope } from '../translate/scope.js';

// The server gives an upserted document an ObjectId unless the operation has an `_id`, and a class that
// declares another type could not read that. Filters and updates here are already in stored form.

/** `update`, made to store an `_id` of the declared type if it inserts. */
export function withUpsertId(
  root: Scope,
  filter: Document,
  update: StoredUpdate,
  native: Collection,
): StoredUpdate {
  const codec = unmetId(root, filter);
  if (codec === undefined || [update].flat().some(setsId)) return update;
  if (Array.isArray(update)) throw cannotGenerate(codec);
  const id = root.trees.value(codec, newId(root.trees, codec, native));
  const onInsert = operandOf(update, '$setOnInsert');
  return { ...update, $setOnInsert: documentOf([['_id', id], ...entriesOf(onInsert)]) };
}

/** A replacement cannot be given an `_id`, since that would change the one of a document that it matches. */
export function checkUpsertId(root: Scope, filter: Document, replacement: Document): void {
  const codec = unmetId(root, filter);
  if (codec !== undefined && valueUnder(replacement, '_id') === undefined) throw cannotGenerate(codec);
}

/** The codec of the `_id`, if neither the server's ObjectId nor `filter` provides for it. */
function unmetId(root: Scope, filter: Document): Codec | undefined {
  const { codecs } = root.resolve('_id', 'stored').scope;
  return codecs.some(storesObjectId) || equalitiesOf(filter).some(([path]) => isIdPath(path))
    ? undefined
    : codecs[0];
}

/** `changes` is a document of update operators, or a stage. One that replaces the root is taken at its word. */
function setsId(changes: Document): boolean {
  return entriesOf(changes).some(([name, fields]) => {
    if (replacesRoot(name)) return true;
    return isDocument(fields) && entriesOf(fields).some(([path]) => isIdPath(path));
  });
}

function isIdPath(path: string): boolean {
  return path === '_id' || path.startsWith('_id.');
}
