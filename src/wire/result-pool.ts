// Node cuts small Buffers from a pool, and making a new one takes as long as encoding a few documents. From version 26
// on that is 64 kB. Where it is smaller, a process that makes many results gets a pool of that size for them.

const POOL_SIZE = 64 * 1024;
/** As in Node's smaller pool, so that a larger result still has its memory to itself. */
const MAX_POOLED = 4 * 1024 - 1;
/** Fewer results do not pay for loading the module that protects the pool. */
const RESULTS_BEFORE_POOLING = 1000;

export function resultAllocator(NodeBuffer: typeof Buffer): (size: number) => Uint8Array {
  let untilPooling = NodeBuffer.poolSize < POOL_SIZE ? RESULTS_BEFORE_POOLING : 0;
  let pool: ArrayBuffer | undefined;
  let used = 0;
  // The class by which the language makes a view of a Buffer, without the checks of `from` and `subarray`.
  const View = Reflect.get(NodeBuffer, Symbol.species) as Uint8ArrayConstructor;

  /** Moving one result's memory to another thread would take all its neighbours' too, so that must be barred. */
  const newPool = (): ArrayBuffer | undefined => {
    const memory = NodeBuffer.allocUnsafeSlow(POOL_SIZE).buffer;
    try {
      // Only in Node itself is the mark known to hold.
      if ('Deno' in globalThis || 'Bun' in globalThis) return undefined;
      process.getBuiltinModule('node:worker_threads').markAsUntransferable(memory);
    } catch {
      return undefined;
    }
    used = 0;
    return memory;
  };

  return (size) => {
    if (size > MAX_POOLED) return NodeBuffer.allocUnsafe(size);
    if (pool === undefined ? untilPooling > 0 && --untilPooling === 0 : used + size > POOL_SIZE)
      pool = newPool();
    if (pool === undefined) return NodeBuffer.allocUnsafe(size);
    const result = new View(pool, used, size);
    used += (size + 7) & ~7;
    return result;
  };
}
