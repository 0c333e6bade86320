/** Lays rows out in columns: the first flush left, the rest flush right. `'rule'` draws a line. */
export function formatTable(rows: readonly (readonly string[] | 'rule')[]): string {
  const widths: number[] = [];
  for (const row of rows) {
    if (row === 'rule') continue;
    row.forEach((text, column) => (widths[column] = Math.max(widths[column] ?? 0, text.length)));
  }

  const pad = (text: string, column: number) =>
    column === 0 ? text.padEnd(widths[column]) : text.padStart(widths[column]);
  return rows
    .map((row) => (row === 'rule' ? widths.map((width) => '-'.repeat(width)) : row.map(pad)))
    .map((texts) => texts.join('  ').trimEnd())
    .join('\n');
}
