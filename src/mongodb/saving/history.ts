import { ElementType } from '../../wire/element-type.js';
import { type Stored, elementsIn } from '../../wire/elements.js';
import { type Lineage, partOf } from '../tracking/lineage.js';

/** What is known of a value, beside what is stored and what it is written as now. */
export interface History {
  /** What it was written as when it was read. That takes a read and a write, so it is asked for last. */
  baseline(): Stored | undefined;
  /** The instance was given just what is stored, so wherever the two differ in a verbatim kind, it has been changed. */
  readonly isFaithful: boolean;
  /** Its lineage when it was read, and that of today. */
  readonly former: Lineage | undefined;
  readonly current: Lineage | undefined;
}

/** The history of a value that a class wrote as `baseline`, where nothing more is known. */
export function writtenAs(baseline: Stored): History {
  return { baseline: () => baseline, isFaithful: false, former: undefined, current: undefined };
}

/** Gives the histories of a document's values. */
export function historiesByKey({
  baseline,
  isFaithful,
  former,
  current,
}: History): (key: string, isHeldAsGiven: boolean) => History {
  let baselines: Map<string, Stored> | undefined;
  const all = (document?: Stored): Map<string, Stored> =>
    new Map(document?.type === ElementType.Document ? elementsIn(document.bytes) : []);
  return (key, isHeldAsGiven) => ({
    baseline: () => (baselines ??= all(baseline())).get(key),
    isFaithful: isFaithful && isHeldAsGiven,
    former: partOf(former, key),
    current: partOf(current, key),
  });
}
