import { Fault } from './fault.js';
import { MAX_HOOK_CHAIN } from './limits.js';
import { Memory } from './memory.js';
import { Reader, SCRATCH_SIZE } from './reader.js';
import { Writer } from './writer.js';

/** How many idle items are kept: one for the call, the others for hooks that call again. */
const RETAINED = 4;

/** Reuses readers and writers, while giving a hook that calls `marshal` or `unmarshal` one of its own. */
class Pool<Item extends { release(): void }> {
  readonly #items: Item[] = [];
  readonly #create: (depth: number) => Item;
  #busy = 0;

  constructor(create: (depth: number) => Item) {
    this.#create = create;
  }

  take(): Item {
    if (this.#busy > MAX_HOOK_CHAIN) {
      throw new Fault(
        'MAX_DEPTH',
        `hooks have called back into the library more than ${MAX_HOOK_CHAIN} levels deep`,
      );
    }
    const depth = this.#busy;
    const item = depth < RETAINED ? (this.#items[depth] ??= this.#create(depth)) : this.#create(depth);
    this.#busy++;
    return item;
  }

  /** Items come back in the reverse of the order in which they were taken. */
  giveBack(item: Item): void {
    this.#busy--;
    item.release();
  }
}

/** Where the input of a call lies, unless it is large or the call comes from a hook. */
export const usualScratch: Memory = new Memory(SCRATCH_SIZE);
/** Where its output begins, unless the call comes from a hook. */
export const usualOutput: Memory = new Memory(SCRATCH_SIZE);

export const readers = new Pool((depth) => new Reader(depth === 0 ? usualScratch : undefined));
export const writers = new Pool((depth) => new Writer(depth === 0 ? usualOutput : undefined));
