import { type Comparison, Failure, successes } from './comparison';
import type { Timing } from './measure';
import { geometricMean, median } from './statistics';
import { formatTable } from './table';

type Results = Comparison<Timing>;
type Cells = Results['rows'][number]['cells'];

/** A table of times and of ratios to the first contender, with the failures explained below it. */
export function formatResults(results: Results): string {
  const { title, contenders, rows } = results;
  const means = ['geometric mean', ...contenders.map((_, column) => formatMean(results, column))];
  const table = formatTable([
    [`${title}, ns/op`, ...contenders, 'spread'],
    'rule',
    ...rows.map(({ workload, cells }) => [
      workload,
      ...cells.map((_, column) => formatCell(cells, column)),
      formatSpread(cells),
    ]),
    ...(rows.length > 1 ? (['rule', means] as const) : []),
  ]);
  return [table, ...describeFailures(results)].join('\n');
}

/** How many times as long as the baseline a contender took, if both have a time. */
function ratioOf(cells: Cells, column: number): number | undefined {
  const [baseline, cell] = [cells[0], cells[column]];
  if (column === 0 || baseline instanceof Failure || cell instanceof Failure) return undefined;
  return cell.ns / baseline.ns;
}

function formatCell(cells: Cells, column: number): string {
  const cell = cells[column];
  if (cell instanceof Failure) return 'wrong result';
  const time = Math.round(cell.ns).toLocaleString('en-US');
  const ratio = ratioOf(cells, column);
  return ratio === undefined ? time : `${time} ${formatRatio(ratio)}`;
}

function formatMean({ rows }: Results, column: number): string {
  const ratios = rows.flatMap(({ cells }) => ratioOf(cells, column) ?? []);
  if (ratios.length === 0) return '';
  const coverage = ratios.length < rows.length ? `(${ratios.length} of ${rows.length}) ` : '';
  return coverage + formatRatio(geometricMean(ratios));
}

function formatRatio(ratio: number): string {
  return `${ratio < 100 ? ratio.toFixed(ratio < 10 ? 2 : 1) : Math.round(ratio)}x`.padStart(5);
}

function formatSpread(cells: Cells): string {
  const spreads = successes(cells).map((timing) => timing.spread);
  return spreads.length === 0 ? '' : `${Math.round(median(spreads) * 100)}%`;
}

function describeFailures({ contenders, rows }: Results): string[] {
  return rows.flatMap(({ workload, cells }) =>
    cells.flatMap((cell, column) =>
      cell instanceof Failure ? [`${contenders[column]} on ${workload}: ${cell.reason}`] : [],
    ),
  );
}
