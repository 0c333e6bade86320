import type { Stored } from '../../wire/elements.js';
import { imageOf } from '../tracking/images.js';

// Which items of an array are those that it had, wherever they have moved.

/** How many comparisons a search may spend in vain, beside a few for each item, so that it stays linear. */
const SPARE_TRIES = 1000;

/** Pairs the items that an array has with those that it had. Each search leaves earlier pairs as they are. */
export class Moves {
  /** For each item, the index that it had. No two have the same. */
  readonly sources: (number | undefined)[] = [];
  /** How many items have no source yet. */
  unpaired: number;
  readonly #isTaken: boolean[] = [];

  constructor(count: number, formerCount: number) {
    for (let index = 0; index < count; index++) this.sources.push(undefined);
    for (let index = 0; index < formerCount; index++) this.#isTaken.push(false);
    this.unpaired = count;
  }

  /** Whether just one item has no source, and the one that stood in its place is the source of none. */
  get isOneReplaced(): boolean {
    return this.unpaired === 1 && this.#isTaken[this.sources.indexOf(undefined)] === false;
  }

  /** Pairs the objects that are still the same ones, whatever has changed in them. */
  findObjects(items: readonly unknown[] | undefined, former: readonly unknown[] | undefined): void {
    if (items?.length !== this.sources.length || former?.length !== this.#isTaken.length) return;
    const asObject = (item: unknown): unknown => (typeof item === 'object' ? (item ?? undefined) : undefined);
    this.findInPlace((index) => items[index] === former[index] && asObject(items[index]) !== undefined);
    this.#findBy(items, former, asObject);
  }

  findInPlace(isSame: (index: number) => boolean): void {
    for (let index = 0; index < this.sources.length; index++)
      if (this.sources[index] === undefined && this.#isTaken[index] === false && isSame(index))
        this.#pair(index, index);
  }

  findSameBytes(items: readonly Stored[], former: readonly Stored[]): void {
    this.#findBy(items, former, ({ type, bytes }) => `${type} ${imageOf(bytes)}`);
  }

  /** For where bytes do not tell. Neighbours mostly stay together, so each search begins where the last one ended. */
  findEquivalent(isEquivalent: (source: number, index: number) => boolean): void {
    const { sources } = this;
    const count = this.#isTaken.length;
    let tries = SPARE_TRIES + 4 * count;
    let next = 0;
    for (let index = 0; index < sources.length; index++) {
      for (let step = 0; step < count && sources[index] === undefined && tries-- > 0; step++) {
        const source = (next + step) % count;
        if (!this.#isTaken[source] && isEquivalent(source, index)) this.#pair(index, source);
      }
      next = (sources[index] ?? next - 1) + 1;
    }
  }

  /** Pairs those with the same key, unless that is undefined. */
  #findBy<Item>(items: readonly Item[], former: readonly Item[], keyOf: (item: Item) => unknown): void {
    if (this.unpaired === 0) return;
    const free = new Map<unknown, number[]>();
    for (let source = former.length - 1; source >= 0; source--) {
      const key = this.#isTaken[source] ? undefined : keyOf(former[source]);
      if (key !== undefined && !free.get(key)?.push(source)) free.set(key, [source]);
    }
    items.forEach((item, index) => {
      const source = this.sources[index] === undefined ? free.get(keyOf(item))?.pop() : undefined;
      if (source !== undefined) this.#pair(index, source);
    });
  }

  #pair(index: number, source: number): void {
    this.sources[index] = source;
    this.#isTaken[source] = true;
    this.unpaired--;
  }
}
