import type { Trees } from '../../engine/trees.js';
import type { Layout } from '../../plan/class/layout.js';
import { type Stored, valueIn } from '../../wire/elements.js';
import type { StoredUpdate } from '../translate/stored-update.js';
import { type Holder, holderOf } from '../writing/holders.js';
import { stamped } from '../writing/stamped-update.js';
import { type Stamp, heldStamp, nextStamp, stampsOf } from '../writing/stamps.js';
import type { Change } from './values.js';

/** A stamp that a save sets, and what the instance held in it when that was drafted. */
interface Due {
  readonly stamp: Stamp;
  readonly change: Change;
  readonly holder: Holder;
  readonly held: unknown;
}

/** What one save does to the stamps of an instance, beside its `own` changes. */
export class Stamping {
  /** The keys that need not hold what was read. */
  readonly unguarded: string[] = [];
  readonly #trees: Trees;
  readonly #due: Due[] = [];
  /** Versions that only the server knows. */
  readonly #uncounted: Stamp[] = [];

  constructor(
    trees: Trees,
    layout: Layout,
    instance: object,
    stored: Stored,
    own: readonly Change[],
    isVersionUnknown = false,
  ) {
    this.#trees = trees;
    const time = new Date();
    for (const stamp of stampsOf(layout)) {
      const { kind, field } = stamp;
      const isCounted = kind === 'version' && !isVersionUnknown;
      if (!isCounted) this.unguarded.push(field.key);
      if (kind === 'version' && !isCounted) this.#uncounted.push(stamp);
      if ((kind !== 'updated' && !isCounted) || own.some(({ key }) => key === field.key)) continue;
      const before = valueIn(stored.bytes, field.key);
      const change = { key: field.key, before, after: nextStamp(trees, stamp, time, before) };
      const holder = holderOf(field, layout, instance);
      this.#due.push({ stamp, change, holder, held: holder.get() });
    }
  }

  get changes(): Change[] {
    return this.#due.map(({ change }) => change);
  }

  /** `update`, made to count up a version that is not known here. */
  counting(update: StoredUpdate): StoredUpdate {
    return this.#uncounted.length === 0 ? update : stamped(this.#trees, this.#uncounted, update);
  }

  /** Gives the instance its new stamps, except where it was given another meanwhile. */
  hand(): { taken: Change[]; undo: () => void } {
    const taken = this.#due.filter(
      ({ stamp, change, holder, held }) =>
        holder.get() === held && holder.set(heldStamp(this.#trees, stamp, change.after!)),
    );
    return {
      taken: taken.map(({ change }) => change),
      undo: () => taken.forEach(({ holder, held }) => holder.set(held)),
    };
  }
}
