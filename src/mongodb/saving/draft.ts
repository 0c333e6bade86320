import type { Document } from '../../values/document.js';
import { ElementType } from '../../wire/element-type.js';
import { type Stored, valueIn } from '../../wire/elements.js';
import { Fault } from '../../wire/fault.js';
import type { Mapping } from '../mapping.js';
import { bytesOf, imageOf } from '../tracking/images.js';
import { lineageOf } from '../tracking/lineage.js';
import { type Snapshot, noteWritten } from '../tracking/snapshots.js';
import type { Attempt } from '../tracking/transactions.js';
import type { StoredUpdate } from '../translate/stored-update.js';
import { layoutFor } from '../writing/holders.js';
import { stampsOf } from '../writing/stamps.js';
import { codecOf, tagKeyOf } from './codecs.js';
import { GuardedUpdate } from './guarded-update.js';
import { Past } from './past.js';
import { reconcile } from './reconcile.js';
import { Stamping } from './stamping.js';
import { isWrite, patched } from './values.js';

/** The update that saves an instance as it is at one moment. */
export interface Draft {
  readonly filter: Document;
  readonly update: StoredUpdate;
  readonly comparesText: boolean;
  readonly id: Stored;
  /** The stored paths of the instance's own changes. */
  paths(): readonly string[];
  /** Tells the instance that this has been written. What was changed in it meanwhile is still to be saved. */
  onWritten(attempt: Attempt | undefined): void;
}

const asDocument = (bytes: Uint8Array): Stored => ({ type: ElementType.Document, bytes });

/** Undefined if nothing has changed since `snapshot`. This throws faults. */
export function draftOf(mapping: Mapping, instance: object, snapshot: Snapshot): Draft | undefined {
  const { plan, trees } = mapping;
  const stored = asDocument(bytesOf(plan, snapshot.stored!));
  const now = asDocument(mapping.encode(instance));
  const declared = mapping.codecOf(instance);
  const codec = codecOf(plan, declared, now);
  const lineage = lineageOf(codec, instance);
  const baseline = (): Stored => asDocument(mapping.baselineOf(snapshot));
  const isFaithful = snapshot.baseline === undefined && codec.shape.kind === 'class';
  const own = reconcile(
    plan,
    new Past(plan, codec, stored, baseline, snapshot.lineage, isFaithful),
    now,
    lineage,
  );
  if (!own.some(isWrite)) return undefined;
  const id = valueIn(stored.bytes, '_id');
  if (id === undefined || own.some(({ key }) => key === '_id')) {
    const reason = id
      ? 'the _id of a stored document cannot change; insert a new one, and delete this'
      : 'the document was read without an _id';
    throw new Fault('INVALID_STATE', reason, { key: '_id' });
  }

  const layout = layoutFor(declared, instance);
  const stamping =
    stampsOf(layout).length > 0
      ? new Stamping(trees, layout!, instance, stored, own, snapshot.isVersionUnknown)
      : undefined;
  const changes = stamping ? [...own, ...stamping.changes] : own;
  const guarded = new GuardedUpdate(trees, changes, stamping?.unguarded);
  const tagKey = tagKeyOf(codec);
  if (tagKey !== undefined) guarded.guardKey(stored, tagKey);
  const { filter, update } = guarded.statement(id);

  return {
    filter,
    update: stamping?.counting(update) ?? update,
    comparesText: guarded.comparesText,
    id,
    paths: () => guarded.paths.filter((path) => !stamping?.changes.some(({ key }) => key === path)),
    onWritten(attempt) {
      const { taken = [], undo } = stamping?.hand() ?? {};
      const written: Snapshot = {
        namespace: snapshot.namespace,
        stored: imageOf(patched(plan, stored, changes).bytes),
        baseline: imageOf(taken.length === 0 ? now.bytes : patched(plan, now, taken).bytes),
        lineage,
        isVersionUnknown: snapshot.isVersionUnknown,
      };
      noteWritten(instance, written, attempt, undo);
    },
  };
}
