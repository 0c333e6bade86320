import { alternativesOf } from '../../codecs/alternatives.js';
import type { Trees } from '../../engine/trees.js';
import {
  type Document,
  type Entries,
  documentOf,
  entriesOf,
  hasOperators,
  isDocument,
  valueUnder,
} from '../../values/document.js';
import { invalidQuery } from '../translate/operand.js';
import { truthOf } from '../translate/stages/projection.js';
import { type StoredUpdate, replacesRoot } from '../translate/stored-update.js';
import { type Stamp, nextStamp, stampsOf } from './stamps.js';
import type { Codec } from '../../codecs/codec.js';
import { equalitiesOf } from './equalities.js';

// Updates here are already in stored form.

/** The stamps of the classes that an update may change. One update cannot stamp some of its documents and not others. */
export function sharedStamps(classes: readonly Codec[]): readonly Stamp[] {
  const all = classes
    .flatMap(alternativesOf)
    .map(({ shape }) => stampsOf(shape.kind === 'class' ? shape.layout() : undefined));
  const [first = []] = all;
  const spelling = (stamps: readonly Stamp[]): string =>
    stamps.map(({ kind, field }) => `${kind} ${field.key}`).join();
  if (all.length === 1 || all.every((stamps) => spelling(stamps) === spelling(first))) return first;
  throw invalidQuery(
    "the classes that the filter may match have different stamps; name a tag in it, or use a subclass's collection",
  );
}

/** `update`, made to keep up those of `stamps` that it does not set itself. `upsertFilter` is set if it may insert. */
export function stamped(
  trees: Trees,
  stamps: readonly Stamp[],
  update: StoredUpdate,
  upsertFilter?: Document,
  now = new Date(),
): StoredUpdate {
  const pinned = new Set(upsertFilter && equalitiesOf(upsertFilter).map(([path]) => path));
  const due = stamps.filter(({ kind, field: { key } }) => {
    if (kind === 'created' && (upsertFilter === undefined || pinned.has(key)) && !Array.isArray(update))
      return false;
    return ![update]
      .flat()
      .some((part) => entriesOf(part).some(([name, operand]) => names(name, operand, key)));
  });
  const valueOf = (stamp: Stamp): unknown => trees.fromStored(nextStamp(trees, stamp, now));
  if (due.length === 0 || [update].flat().every((part) => entriesOf(part).length === 0)) return update;
  return Array.isArray(update)
    ? withStage(update, due, valueOf, upsertFilter !== undefined)
    : withOperators(update, due, valueOf);
}

/** Whether an operator or a stage gives `key` a value of its own, or takes it away. */
function names(name: string, operand: unknown, key: string): boolean {
  if (Array.isArray(operand)) return operand.some((item) => names(name, item, key));
  if (!isDocument(operand)) return name === '$unset' && operand === key;
  return entriesOf(operand).some(([path, value]) => {
    if (replacesRoot(name))
      return (
        path === key || (['newRoot', '$mergeObjects', '$literal'].includes(path) && names(name, value, key))
      );
    if (name === '$project') return path === key && flagOf(value) !== true;
    return path === key || (name === '$rename' && value === key);
  });
}

/** Whether `$project` keeps a path or drops it. Undefined if it computes a value. */
function flagOf(value: unknown): boolean | undefined {
  if (!isDocument(value)) return truthOf(value);
  return hasOperators(value) ? undefined : flagOf(entriesOf(value)[0]?.[1]);
}

function withOperators(
  update: Document,
  due: readonly Stamp[],
  valueOf: (stamp: Stamp) => unknown,
): Document {
  const operators = new Map(entriesOf(update));
  // What can only insert leaves a document that it matches as it is, stamps and all.
  const onlyInserts = operators.size === 1 && operators.has('$setOnInsert');
  for (const stamp of due) {
    const name = onlyInserts
      ? '$setOnInsert'
      : { created: '$setOnInsert', updated: '$set', version: '$inc' }[stamp.kind];
    const fields = entriesOf((operators.get(name) ?? {}) as Document);
    operators.set(name, documentOf([...fields, [stamp.field.key, valueOf(stamp)]]));
  }
  return documentOf([...operators]);
}

function withStage(
  stages: readonly Document[],
  due: readonly Stamp[],
  valueOf: (stamp: Stamp) => unknown,
  mayInsert: boolean,
): Document[] {
  const entries = due.flatMap((stamp): Entries => {
    const {
      kind,
      field: { key },
    } = stamp;
    if (kind === 'updated') return [[key, valueOf(stamp)]];
    if (kind === 'version') return [[key, { $add: [{ $ifNull: [`$${key}`, 0] }, valueOf(stamp)] }]];
    return mayInsert ? [[key, { $ifNull: [`$${key}`, valueOf(stamp)] }]] : [];
  });
  const lasting = due.filter(({ kind }) => kind !== 'updated').map(({ field }) => field.key);
  const kept = stages.map((stage) => keeping(stage, lasting));
  return entries.length === 0 ? kept : [...kept, { $set: documentOf(entries) }];
}

/** A stage that makes a new document must hand on the stamps that depend on their stored values. */
function keeping(stage: Document, keys: readonly string[]): Document {
  const [[name, operand]] = entriesOf(stage);
  if (keys.length === 0) return stage;
  if (replacesRoot(name)) {
    const root = name === '$replaceWith' ? operand : valueUnder(operand as Document, 'newRoot');
    const stored = documentOf(keys.map((key) => [key, `$${key}`]));
    return { $replaceWith: { $mergeObjects: [{ _id: '$_id' }, root, stored] } };
  }
  if (name !== '$project') return stage;
  const paths = entriesOf(operand as Document);
  // Any other path says which kind of projection it is, since `_id` may differ from them.
  const [, flag] = paths.find(([path]) => path !== '_id') ?? paths[0] ?? [];
  if (flagOf(flag) === false) return stage;
  return { $project: documentOf([...new Map([...paths, ...keys.map((key) => [key, 1] as const)])]) };
}
