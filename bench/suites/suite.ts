import type { Comparison } from '../harness/comparison';

/** What a suite hands to the harness: tables of verified tasks, and the words that explain them. */
export interface Suite {
  legend: readonly { name: string; description: string }[];
  comparisons: readonly Comparison[];
}
