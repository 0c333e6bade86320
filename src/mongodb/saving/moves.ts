import type { Stored } from '../../wire/elements.js';
import { imageOf } from '../tracking/images.js';

// Which items of an array are those that it had, wherever they have moved.

/** For each item, the index that it had. No two have the same. */
export type Sources = (number | undefined)[];

/** Gives each of `items` without a source one of `baselines` that has the same bytes. */
export function findMoved(sources: Sources, items: readonly Stored[], baselines: readonly Stored[]): void {
  const spelling = ({ type, bytes }: Stored): string => `${type} ${imageOf(bytes)}`;
  const taken = new Set(sources);
  const free = new Map<string, number[]>();
  for (let index = baselines.length - 1; index >= 0; index--) {
    if (taken.has(index)) continue;
    const text = spelling(baselines[index]);
    if (!free.get(text)?.push(index)) free.set(text, [index]);
  }
  items.forEach((item, index) => (sources[index] ??= free.get(spelling(item))?.pop()));
}

/** How many comparisons a search may spend in vain, beside a few for each item, so that it stays linear. */
const SPARE_TRIES = 1000;

/** The same where bytes do not tell. Neighbours mostly stay together, so each search begins where the last one ended. */
export function findEquivalent(
  sources: Sources,
  count: number,
  isEquivalent: (source: number, index: number) => boolean,
): void {
  const taken = new Set(sources);
  let tries = SPARE_TRIES + 4 * count;
  let next = 0;
  for (let index = 0; index < sources.length; index++) {
    for (let step = 0; step < count && sources[index] === undefined && tries-- > 0; step++) {
      const source = (next + step) % count;
      if (!taken.has(source) && isEquivalent(source, index)) taken.add((sources[index] = source));
    }
    next = (sources[index] ?? next - 1) + 1;
  }
}
