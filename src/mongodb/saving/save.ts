import type { Collection, Document } from 'mongodb';
import { ConflictError } from '../../errors.js';
import { printValue } from '../../ejson/print.js';
import { inspect } from '../../engine/decode.js';
import { Fault } from '../../wire/fault.js';
import { explains } from '../driver/raw.js';
import { type Mapping, sentOptions, translating } from '../mapping.js';
import { type Snapshot, snapshotsOf } from '../tracking/snapshots.js';
import { attemptOf } from '../tracking/transactions.js';
import type { Options } from '../translate/options.js';
import { propertyPath } from '../translate/paths.js';
import { Batch } from '../writing/batch.js';
import { checkWhole } from '../writing/replacement.js';
import { BYTEWISE, isUnacknowledged } from '../writing/statement.js';
import { type Draft, draftOf } from './draft.js';

type Saved = 'inserted' | 'updated' | 'unchanged';

const RESHAPED =
  'the instance is what a projection or a pipeline made of a document; read the document itself with find';
const LACKS: Readonly<Record<NonNullable<Snapshot['lack']>, string>> = {
  untracked: 'the instance was read or written with track: false, so what has changed in it is not known',
  unidentified: 'the instance was written without its _id, so its document is not known; read it again',
  unconfirmed:
    'the server did not say whether a replacement by this instance matched; read the document again',
  reshaped: RESHAPED,
  partial: RESHAPED,
};

/** Undefined if the instance is new to this collection. */
function snapshotFor(mapping: Mapping, instance: unknown): Snapshot | undefined {
  checkWhole(mapping, instance);
  const snapshots = snapshotsOf(instance);
  // A pipeline may have joined it from anywhere.
  const snapshot =
    snapshots.find(({ namespace }) => namespace === mapping.namespace) ??
    snapshots.find(({ lack }) => lack === 'reshaped' || lack === 'partial');
  if (snapshot?.lack !== undefined) throw new Fault('INVALID_STATE', LACKS[snapshot.lack]);
  return snapshot;
}

export function changesOf(
  mapping: Mapping,
  instance: unknown,
): { filter: unknown; update: unknown } | undefined {
  const draft = translating(undefined, () => {
    const snapshot = snapshotFor(mapping, instance);
    if (snapshot !== undefined) return draftOf(mapping, instance as object, snapshot);
    throw new Fault(
      'INVALID_STATE',
      `the instance was neither read from ${mapping.namespace} nor written to it`,
    );
  });
  return draft && { filter: draft.filter, update: draft.update };
}

/** The saves of one instance take turns, since each must know what the one before it has stored. */
const inFlight = new WeakMap<object, Promise<unknown>>();

export function save(
  native: Collection,
  mapping: Mapping,
  instance: unknown,
  options: object = {},
): Promise<Saved> {
  const run = (): Promise<Saved> => saveNow(native, mapping, instance, options as Options);
  if (typeof instance !== 'object' || instance === null) return run();
  const saving = inFlight.get(instance)?.then(run) ?? run();
  const release = (): unknown => inFlight.get(instance) === turn && inFlight.delete(instance);
  const turn = saving.then(release, release);
  inFlight.set(instance, turn);
  return saving;
}

async function saveNow(
  native: Collection,
  mapping: Mapping,
  instance: unknown,
  options: Options,
): Promise<Saved> {
  if (explains(options))
    throw new TypeError('save cannot be explained; give what changesOf returns to updateOne');
  const snapshot = translating(undefined, () => snapshotFor(mapping, instance));
  if (snapshot === undefined) {
    await new Batch(mapping.under({ track: true }), native, {
      ...options,
      forceServerObjectId: false,
    }).insertOne(instance);
    return 'inserted';
  }
  const draft = translating(undefined, () => draftOf(mapping, instance as object, snapshot));
  if (draft === undefined) return 'unchanged';
  const attempt = attemptOf(options.session);
  if (isUnacknowledged(native, options))
    throw new TypeError('save needs an acknowledged write to tell a conflict, and the write concern is w: 0');
  const sent = { ...sentOptions(mapping, options), ...(draft.comparesText && BYTEWISE), upsert: false };
  const { matchedCount } = await native.updateOne(draft.filter, draft.update as Document, sent);
  if (Number(matchedCount) === 0) throw conflict(mapping, draft);
  draft.onWritten(attempt);
  return 'updated';
}

function conflict(mapping: Mapping, { id, paths: storedPaths }: Draft): ConflictError {
  // A property and its alias are one.
  const paths = [...new Set(storedPaths().map((path) => propertyPath(mapping.scope.places, path)))];
  const idText = inspect(id, mapping.plan.options, (reader, type) => printValue(reader, type, 'relaxed'));
  const listed =
    paths.length > 10 ? `${paths.slice(0, 10).join(', ')} and ${paths.length - 10} more` : paths.join(', ');
  const message = `Cannot save ${listed} (_id ${idText.slice(0, 100)}): the document was changed or deleted since it was read`;
  return new ConflictError(message, { documentId: mapping.decodeValue(mapping.idScope, id), paths });
}
