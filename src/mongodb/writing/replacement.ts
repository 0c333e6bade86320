import { wrongValue } from '../../codecs/mismatch.js';
import { encodeTree } from '../../engine/trees.js';
import { nameOf } from '../../values/class.js';
import { type Document, type Entries, hasOperators, valueUnder } from '../../values/document.js';
import { isPlainObject } from '../../values/recognise.js';
import { bytesEqual } from '../../wire/bytes.js';
import { encodeValue } from '../../engine/encode.js';
import { type Stored, valueIn } from '../../wire/elements.js';
import { Fault } from '../../wire/fault.js';
import { withEntries } from '../driver/sized-document.js';
import type { Mapping } from '../mapping.js';
import { bytesOf, imageOf } from '../tracking/images.js';
import { type Snapshot, noteWritten, snapshotOf } from '../tracking/snapshots.js';
import { invalidQuery } from '../translate/operand.js';
import type { Options } from '../translate/options.js';
import { equalitiesOf } from './equalities.js';
import { type Holder, holderOf, isAbsent, layoutFor } from './holders.js';
import { faultOfReplacement } from './insertable.js';
import { stamped } from './stamped-update.js';
import { type Stamp, heldStamp, isUnwritten, nextStamp, stampsOf } from './stamps.js';
import type { Statement } from './statement.js';
import { checkUpsertId } from './upsert.js';

/** A stamp that the replacement does not set itself. */
interface Due {
  readonly stamp: Stamp;
  readonly holder: Holder;
  /** What it was when the instance was read or last written, if that is known. */
  readonly before: Stored | undefined;
}

/** `filter` is already translated. This throws faults. */
export function replacement(
  mapping: Mapping,
  value: unknown,
  filter: Document,
  { upsert }: Options,
): Statement {
  checkWhole(mapping, value);
  const { trees } = mapping;
  const snapshot = snapshotOf(value, mapping.namespace);
  const now = new Date();
  const due = dueStamps(mapping, value, snapshot);
  const document = documentWith(mapping, value, due, now);
  if (hasOperators(document)) throw invalidQuery('a replacement cannot have a key that begins with $');
  if (snapshot?.lack === 'partial') checkOtherDocument(mapping, snapshot, document);
  if (upsert) checkUpsertId(mapping.scope, filter, document);
  const refusal = upsert ? faultOfReplacement(mapping, filter, document) : undefined;
  const lineage = mapping.lineageOf(value);

  const onWritten: Statement['onWritten'] = (attempt, upsertedId) => {
    const isNew = upsertedId !== undefined;
    const isCounted = isNew || (snapshot?.stored !== undefined && !snapshot.isVersionUnknown);
    const isKnown = ({ stamp: { kind } }: Due): boolean =>
      kind === 'updated' || (kind === 'version' ? isCounted : isNew);
    const [known, undo] = [new Map<string, unknown>(), [] as (() => void)[]];
    for (const { stamp, holder, before } of due.filter(isKnown)) {
      const [held, next] = [holder.get(), nextStamp(trees, stamp, now, isNew ? undefined : before)];
      known.set(stamp.field.key, trees.fromStored(next));
      if (holder.set(heldStamp(trees, stamp, next))) undo.push(() => holder.set(held));
    }
    const id =
      valueUnder(document, '_id') ?? upsertedId ?? equalitiesOf(filter).find(([path]) => path === '_id')?.[1];
    const stamps: Entries = due.map(({ stamp: { field } }) => [field.key, known.get(field.key)]);
    const held: Entries = due.map(({ stamp: { field }, holder }) => [field.key, treeOf(mapping, holder)]);
    const written = mapping.snapshot(
      id === undefined ? undefined : withEntries(document, [['_id', id], ...stamps]),
      withEntries(document, held),
      lineage,
    );
    const isVersionUnknown = due.some((each) => each.stamp.kind === 'version' && !isKnown(each));
    noteWritten(value, { ...written, isVersionUnknown }, attempt, () => undo.forEach((restore) => restore()));
  };

  const onUnconfirmed: Statement['onUnconfirmed'] = (attempt) =>
    noteWritten(value, { namespace: mapping.namespace, lack: 'unconfirmed' }, attempt);

  const base = { filter, refusal, onWritten, onUnconfirmed, options: refusal && { upsert: false } };
  // Only the server knows what these were, so the replacement becomes a pipeline.
  const lasting = due.map(({ stamp }) => stamp).filter(({ kind }) => kind !== 'updated');
  if (lasting.length === 0) return { ...base, replacement: document };
  const $literal = withEntries(
    document,
    lasting.map(({ field }) => [field.key, undefined]),
  );
  return {
    ...base,
    update: stamped(trees, lasting, [{ $replaceWith: { $literal } }], upsert ? filter : undefined, now),
  };
}

/** A projected read is a plain object, and a spread copy has lost the unknown fields. */
export function checkWhole({ type }: Mapping, value: unknown): asserts value is object {
  if (typeof value !== 'object' || value === null) throw wrongValue('a document', value);
  if (type === undefined || !isPlainObject(value)) return;
  const reason = 'found a plain object, which may hold only part of the document';
  throw new Fault('TYPE_MISMATCH', `expected an instance of ${nameOf(type)}, ${reason}`);
}

function checkOtherDocument({ plan, type }: Mapping, { id }: Snapshot, document: Document): void {
  const own = valueUnder(document, '_id');
  const isOther = own !== undefined && id !== undefined && imageOf(encodeTree(plan, own).bytes) !== id;
  if (type === undefined || isOther) return;
  const reason =
    'the instance came from a pipeline that leaves fields out, and would overwrite them; read the document with find';
  throw new Fault('INVALID_STATE', reason);
}

/** An instance sets a stamp itself by changing what it was read with, or by being given one before it was ever stored. */
function dueStamps(mapping: Mapping, value: object, snapshot: Snapshot | undefined): Due[] {
  const layout = layoutFor(mapping.codecOf(value), value);
  const stamps = stampsOf(layout);
  if (stamps.length === 0) return [];
  const stored = snapshot?.stored && bytesOf(mapping.plan, snapshot.stored);
  const baseline = snapshot?.stored && mapping.baselineOf(snapshot);
  return stamps.flatMap((stamp) => {
    const { kind, field } = stamp;
    const holder = holderOf(field, layout!, value);
    const held = holder.get();
    const due = [{ stamp, holder, before: stored ? valueIn(stored, field.key) : undefined }];
    if (isAbsent(held)) return due;
    if (kind === 'created') return [];
    if (snapshot === undefined) return isUnwritten(stamp, held) ? due : [];
    const was = baseline && valueIn(baseline, field.key);
    const isChanged =
      baseline &&
      (was
        ? !bytesEqual(was.bytes, encodeValue(mapping.plan, field.codec, held).bytes)
        : !holder.isMissing(held));
    return isChanged ? [] : due;
  });
}

/** The document of `value` with its due stamps. The instance gets those only once it is stored. */
function documentWith(mapping: Mapping, value: object, due: readonly Due[], now: Date): Document {
  const { trees } = mapping;
  const held = due.map(({ holder }) => holder.get());
  const next = due.map(({ stamp }) => nextStamp(trees, stamp, now));
  try {
    // A required stamp must be there while the instance is written.
    due.forEach(
      ({ stamp, holder }, index) => stamp.field.required && holder.set(heldStamp(trees, stamp, next[index])),
    );
    const document = trees.document(mapping.codecOf(value), value);
    return due.length === 0
      ? document
      : withEntries(
          document,
          due.map(({ stamp }, index) => [stamp.field.key, trees.fromStored(next[index])]),
        );
  } finally {
    due.forEach(({ stamp, holder }, index) => stamp.field.required && holder.set(held[index]));
  }
}

function treeOf({ trees }: Mapping, holder: Holder): unknown {
  const held = holder.get();
  return held === undefined || (held !== null && holder.isMissing(held))
    ? undefined
    : trees.value(holder.codec, held);
}
