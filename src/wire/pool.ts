import { Fault } from './fault.js';
import { MAX_HOOK_CHAIN } from './limits.js';
import { Reader } from './reader.js';
import { Writer } from './writer.js';

/** How many idle items are kept: one for the call, the others for hooks that call again. */
const RETAINED = 4;

/** Reuses readers and writers, while giving a hook that calls `marshal` or `unmarshal` one of its own. */
class Pool<Item extends { release(): void }> {
  readonly #items: Item[] = [];
  readonly #create: () => Item;
  #busy = 0;

  constructor(create: () => Item) {
    this.#create = create;
  }

  take(): Item {
    if (this.#busy > MAX_HOOK_CHAIN) {
      throw new Fault(
        'MAX_DEPTH',
        `hooks have called back into the library more than ${MAX_HOOK_CHAIN} levels deep`,
      );
    }
    const item = this.#busy < RETAINED ? (this.#items[this.#busy] ??= this.#create()) : this.#create();
    this.#busy++;
    return item;
  }

  /** Items come back in the reverse of the order in which they were taken. */
  giveBack(item: Item): void {
    this.#busy--;
    item.release();
  }
}

export const readers = new Pool(() => new Reader());
export const writers = new Pool(() => new Writer());
