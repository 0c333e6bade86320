import type { Comparison } from '../harness/comparison';
import type { Timing } from '../harness/measure';

/** What a suite hands to the harness: tables of verified tasks, and the words that explain them. */
export interface Suite {
  legend: readonly { name: string; description: string }[];
  comparisons: readonly Comparison[];
  /** What a loop over inputs cannot time: finished tables, or text. */
  measureOthers?(): AsyncIterable<Comparison<Timing> | string>;
}
