import type { Collection } from 'mongodb';
import { wrongValue } from '../../codecs/mismatch.js';
import { type Document, type Entries, valueUnder } from '../../values/document.js';
import { withEntries } from '../driver/sized-document.js';
import type { Mapping } from '../mapping.js';
import type { Lineage } from '../tracking/lineage.js';
import { noteWritten } from '../tracking/snapshots.js';
import type { Attempt } from '../tracking/transactions.js';
import { type Holder, holderOf, idHolderOf, isAbsent, layoutFor } from './holders.js';
import { checkServerId, newId, newKey } from './ids.js';
import { type Stamp, heldStamp, isUnwritten, nextStamp, stampsOf } from './stamps.js';

/** One document of an insert. Its constructor throws faults. */
export class Insertion {
  readonly document: Document;
  /** In its declared type. Undefined if it is left to the server. */
  readonly id: unknown;
  readonly #mapping: Mapping;
  readonly #value: object;
  /** The document without what the value could not be given. */
  readonly #own: Document;
  readonly #lineage: Lineage | undefined;

  /** Gives `value` its missing stamps, and an `_id` unless that is left to the server. `undo` collects the ways to take that back. */
  constructor(
    mapping: Mapping,
    value: unknown,
    native: Collection,
    leavesIdToServer: boolean,
    undo: (() => void)[],
  ) {
    if (typeof value !== 'object' || value === null) throw wrongValue('a document', value);
    const { trees } = mapping;
    const codec = mapping.codecOf(value);
    const unheld: Entries = [];
    const fill = (holder: Holder, key: string, make: () => unknown, stamp?: Stamp): unknown => {
      const held = holder.get();
      if (!holder.isMissing(held) && !(stamp && isUnwritten(stamp, held))) return held;
      const made = make();
      if (holder.set(made)) undo.push(() => holder.set(held));
      else unheld.push([key, trees.value(holder.codec, made)]);
      return made;
    };

    const holder = idHolderOf(codec, value, mapping.plan.untyped);
    const id =
      holder &&
      (leavesIdToServer ? holder.get() : fill(holder, '_id', () => newId(trees, holder.codec, native)));
    const layout = layoutFor(codec, value);
    let now: Date | undefined;
    for (const stamp of stampsOf(layout)) {
      const make = (): unknown => heldStamp(trees, stamp, nextStamp(trees, stamp, (now ??= new Date())));
      fill(holderOf(stamp.field, layout!, value), stamp.field.key, make, stamp);
    }

    const own = trees.document(codec, value);
    const ownId = valueUnder(own, '_id');
    if (leavesIdToServer && ownId === undefined)
      checkServerId(holder ? [holder.codec] : mapping.idScope.codecs);
    if (!leavesIdToServer && isAbsent(ownId) && unheld[0]?.[0] !== '_id')
      unheld.unshift(['_id', newKey(native)]);
    this.document = unheld.length === 0 ? own : withEntries(own, unheld);
    const sentId = valueUnder(this.document, '_id');
    this.id = sentId === undefined ? undefined : (id ?? mapping.decodeId(sentId));
    this.#mapping = mapping;
    this.#value = value;
    this.#own = own;
    this.#lineage = mapping.lineageOf(value);
  }

  /** Tells the value that it has been stored. */
  onWritten(attempt: Attempt | undefined): void {
    const stored = this.id === undefined ? undefined : this.document;
    noteWritten(this.#value, this.#mapping.snapshot(stored, this.#own, this.#lineage), attempt);
  }
}
