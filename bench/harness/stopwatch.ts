import type { Task } from './comparison';
import { evaluate } from './evaluate';

type Loop = (run: Task['run'], inputs: Task['inputs'], passes: number, kept: unknown[]) => void;

// Each task gets its own copy of the loop. A shared one would call through a megamorphic site, and
// that fixed cost would weigh most on the fastest contender. Results escape into `kept`, so the
// optimiser can't drop the work; few are kept, so the collector has little to copy.
const LOOP = `function loop(run, inputs, passes, kept) {
  let slot = 0;
  for (let pass = 0; pass < passes; pass++) {
    for (let index = 0; index < inputs.length; index++) kept[slot++ & 7] = run(inputs[index]);
  }
}`;

const WARM_UP_SLICES = 10;

/** Times one task, in whole passes over its inputs so that every sample covers the same work. */
export class Stopwatch {
  /** Nanoseconds per operation, one for each round so far. */
  readonly samples: number[] = [];

  readonly #task: Task;
  readonly #loop = evaluate<Loop>(LOOP);
  readonly #kept: unknown[] = Array.from({ length: 8 });
  #msPerPass = Infinity;

  constructor(task: Task) {
    this.#task = task;
  }

  /** Runs in slices, so that the loop is entered again once optimised and the pace is learnt. */
  warmUp(usualMs: number): void {
    const ms = this.#task.warmUpMs ?? usualMs;
    const end = performance.now() + ms;
    do this.#runFor(ms / WARM_UP_SLICES);
    while (performance.now() < end);
  }

  sample(ms: number): void {
    this.#runFor(ms);
    this.samples.push((this.#msPerPass * 1e6) / this.#task.inputs.length);
  }

  #runFor(ms: number): void {
    const passes = Math.max(1, Math.round(ms / this.#msPerPass));
    const start = performance.now();
    this.#loop(this.#task.run, this.#task.inputs, passes, this.#kept);
    this.#msPerPass = (performance.now() - start) / passes;
  }
}
