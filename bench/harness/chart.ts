import { type Comparison, Failure } from './comparison';
import type { Timing } from './measure';

const SERIES = [
  { name: 'ours', colour: '#0b6e4f' },
  { name: 'deepkit', colour: '#e0a030' },
  { name: 'json', colour: '#8a94a6' },
];
const BASELINE = 'bson';

const BAR = 9;
const ROW = BAR * SERIES.length + 10;
const LABELS = 70;
const PLOT = 300;
const PANEL = LABELS + PLOT + 50;
const TOP = 70;

function text(x: number, y: number, content: string, attributes = ''): string {
  return `<text x="${x.toFixed(1)}" y="${y}"${attributes}>${content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;
}

/** How many times as fast as `bson` each contender is: a panel for each table, and a row for each workload. */
export function drawChart(tables: readonly Comparison<Timing>[], caption: string): string {
  const speeds = tables.map(({ contenders, rows }) =>
    rows.map(({ cells }) =>
      SERIES.map(({ name }) => {
        const [own, baseline] = [name, BASELINE].map((contender) => cells[contenders.indexOf(contender)]);
        const isTimed = own && baseline && !(own instanceof Failure) && !(baseline instanceof Failure);
        return isTimed ? baseline.ns / own.ns : undefined;
      }),
    ),
  );
  const scale = PLOT / Math.max(...speeds.flat(2).map((speed) => speed ?? 0));
  const bottom = TOP + ROW * tables[0].rows.length;

  const panels = tables.flatMap(({ title, rows }, panel) => {
    const left = panel * PANEL + LABELS;
    const bars = rows.flatMap(({ workload }, row) => [
      text(left - 8, TOP + row * ROW + 17, workload, ' text-anchor="end"'),
      ...speeds[panel][row].flatMap((speed, series) => {
        const [y, width] = [TOP + row * ROW + series * BAR, (speed ?? 0) * scale];
        return [
          `<rect x="${left}" y="${y}" width="${width.toFixed(1)}" height="${BAR - 1}" fill="${SERIES[series].colour}"/>`,
          text(
            left + Math.max(width, scale) + 4,
            y + BAR - 2,
            speed?.toFixed(1) ?? 'wrong result',
            ' font-size="9"',
          ),
        ];
      }),
    ]);
    const line = `<path d="M${(left + scale).toFixed(1)} ${TOP - 4}V${bottom - 6}" stroke="#222" stroke-dasharray="3 2"/>`;
    return [text(left, TOP - 12, title, ' font-weight="bold"'), ...bars, line];
  });
  const legend = SERIES.map(({ name, colour }, index) =>
    text(LABELS + index * 70, 38, `■ ${name}`, ` fill="${colour}"`),
  );
  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${PANEL * tables.length} ${bottom + 24}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(
      LABELS,
      20,
      `Speed as a multiple of ${BASELINE}'s on plain objects, which is the dashed line`,
      ' font-weight="bold"',
    ),
    ...legend,
    ...panels,
    text(LABELS, bottom + 12, caption, ' font-size="10" fill="#555"'),
    '</svg>',
  ].join('\n')}\n`;
}
