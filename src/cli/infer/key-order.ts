/** Enough for a key that follows a run of optional ones. */
const MAX_PREDECESSORS = 16;

/** Which keys were stored right before which. */
export class KeyOrder {
  readonly #predecessors = new Map<string, string[]>();

  add(previous: string, key: string): void {
    const known = this.#predecessors.get(key);
    if (known === undefined) this.#predecessors.set(key, [previous]);
    else if (known.length < MAX_PREDECESSORS && !known.includes(previous)) known.push(previous);
  }

  merge(other: KeyOrder): void {
    for (const [key, predecessors] of other.#predecessors)
      for (const previous of predecessors) this.add(previous, key);
  }

  clear(): void {
    this.#predecessors.clear();
  }

  /** Whether every document has its keys in this order. */
  allows(keys: readonly string[]): boolean {
    return keys.every(
      (key, index) => !this.#predecessors.get(key)?.some((each) => keys.includes(each, index)),
    );
  }

  /** The keys in an order that every document agrees with, if there is one. Where there is a choice, as they are given. */
  arrange(keys: Iterable<string>): string[] {
    const waiting = new Set(keys);
    const arranged: string[] = [];
    const isReady = (key: string): boolean => !this.#predecessors.get(key)?.some((each) => waiting.has(each));
    while (waiting.size > 0) {
      const candidates = [...waiting];
      const next = candidates.find(isReady) ?? candidates[0];
      arranged.push(next);
      waiting.delete(next);
    }
    return arranged;
  }
}
