/** An operation to time, and the inputs it cycles over. */
export interface Task<Input = any> {
  inputs: readonly Input[];
  run(input: Input): unknown;
  /** For a task that needs longer than others to reach its pace. */
  warmUpMs?: number;
}

/** Why a contender has no time: it threw, or its result was wrong. */
export class Failure {
  constructor(readonly reason: string) {}
}

/** One table of the report. Each row has a cell per contender; the first contender is the baseline. */
export interface Comparison<Cell = Task> {
  title: string;
  contenders: readonly string[];
  rows: readonly { workload: string; cells: readonly (Cell | Failure)[] }[];
}

/** Lets a task be timed only if `check`, which throws on a wrong result, passes on every input. */
export function verified<Input>(
  prepare: () => Task<Input> & { check(result: unknown, index: number): void },
): Task<Input> | Failure {
  try {
    const task = prepare();
    task.inputs.forEach((input, index) => task.check(task.run(input), index));
    return task;
  } catch (error) {
    return new Failure(error instanceof Error ? error.message : String(error));
  }
}

export function mapCells<From, To>(comparison: Comparison<From>, change: (cell: From) => To): Comparison<To> {
  const rows = comparison.rows.map(({ workload, cells }) => ({
    workload,
    cells: cells.map((cell) => (cell instanceof Failure ? cell : change(cell))),
  }));
  return { ...comparison, rows };
}

export function successes<Cell>(cells: readonly (Cell | Failure)[]): Cell[] {
  return cells.filter((cell): cell is Cell => !(cell instanceof Failure));
}
