import { type Comparison, mapCells, successes } from './comparison';
import { Random } from './random';
import { median, spread } from './statistics';
import { Stopwatch } from './stopwatch';

export interface Timing {
  /** Nanoseconds per operation: the median of the rounds. */
  ns: number;
  /** How far the rounds disagree, as a share of `ns`. */
  spread: number;
}

const ROUNDS = 21;
const WARM_UP_SHARE = 0.3;

/** Times every task for about `msPerTask`, warm-up included, and yields each table as it is done. */
export function* measure(
  comparisons: readonly Comparison[],
  msPerTask: number,
): Generator<Comparison<Timing>> {
  const warmUpMs = msPerTask * WARM_UP_SHARE;
  const roundMs = (msPerTask - warmUpMs) / ROUNDS;
  const tables = comparisons.map((comparison) => mapCells(comparison, (task) => new Stopwatch(task)));

  // Everything is warmed before anything is timed. Otherwise the first workload alone would meet
  // code that has seen a single shape, as no application's has.
  for (const { cells } of tables.flatMap((table) => table.rows)) {
    for (const stopwatch of successes(cells)) stopwatch.warmUp(warmUpMs);
  }

  const random = new Random(1);
  for (const table of tables) {
    for (const { cells } of table.rows) {
      // Short turns in a changing order: a busy spell, or a neighbour's garbage, falls on all alike.
      for (let round = 0; round < ROUNDS; round++) {
        for (const stopwatch of random.shuffled(successes(cells))) stopwatch.sample(roundMs);
      }
    }
    yield mapCells(table, ({ samples }) => ({ ns: median(samples), spread: spread(samples) }));
  }
}

const ASYNC_WARM_UP_ROUNDS = 8;

/** As `measure`, for one row of operations that are long enough to time one by one. Each gives how many documents it did. */
export async function measureAsync(tasks: readonly (() => Promise<number>)[]): Promise<Timing[]> {
  const random = new Random(1);
  const entrants = tasks.map((run) => ({ run, samples: [] as number[] }));
  for (let round = -ASYNC_WARM_UP_ROUNDS; round < ROUNDS; round++) {
    for (const { run, samples } of random.shuffled(entrants)) {
      const start = performance.now();
      const count = await run();
      if (round >= 0) samples.push(((performance.now() - start) * 1e6) / count);
    }
  }
  return entrants.map(({ samples }) => ({ ns: median(samples), spread: spread(samples) }));
}
