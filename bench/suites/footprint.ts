import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serialize } from 'bson';
import { median } from '../harness/statistics';
import { formatTable } from '../harness/table';
import { order } from '../workloads/order';
import { times } from '../workloads/values';
import type { Suite } from './suite';

/** V8 keeps compiled source in a cache of its own for a while, which would pass for a leak. */
const RETENTION_FLAGS = ['--expose-gc', '--no-compilation-cache'];

function probe(args: readonly string[], flags: readonly string[] = []) {
  const script = join(__dirname, '../probes/footprint.cjs');
  return JSON.parse(execFileSync(process.execPath, [...flags, script, ...args], { encoding: 'utf8' }));
}

const ms = (values: readonly number[]) => `${median(values).toFixed(2)} ms`;
const megabytes = (bytes: number) => `${(bytes / 1e6).toFixed(1)} MB`;

function startUp(): string[][] {
  const imports = times(15, () => probe(['import']));
  const uses = times(9, () => probe(['firstUse']));
  const [first, later] = [uses.map(([use]) => use), uses.flatMap((all) => all.slice(1))];
  const both = (all: { write: number; read: number }[]) =>
    `${ms(all.map(({ write }) => write))} to write, ${ms(all.map(({ read }) => read))} to read`;
  return [
    ['importing bson', ms(imports.map(({ bson }) => bson))],
    ['importing the core after it', ms(imports.map(({ core }) => core))],
    ["first use of a process's first 30-field class", both(first)],
    ['first use of each of the next twenty', both(later)],
  ];
}

/** A file of 10 MB, read over and over as one stream. */
function streaming(): string[][] {
  const sample = Buffer.concat(order.documents.map((document) => serialize(document)));
  const copies = Math.ceil(1e7 / sample.length);
  const folder = mkdtempSync(join(tmpdir(), 'bson-mapper-bench-'));
  try {
    const file = join(folder, 'orders.bson');
    writeFileSync(file, Buffer.concat(times(copies, () => sample)));
    const dumps = [10, 100].map((passes) => {
      const { count, ms: time, peak } = probe(['stream', file, String(passes)]);
      assert.equal(count, passes * copies * order.documents.length);
      return [
        `unmarshalStream of ${megabytes(passes * copies * sample.length)}`,
        `${(time / 1000).toFixed(2)} s, at most ${megabytes(peak)} resident`,
      ];
    });
    const answers = [1e5, 1e6].map((rows) => {
      const { size, peak } = probe(['jsonStream', file, String(rows)]);
      return [
        `jsonStream of ${rows.toLocaleString('en')} rows`,
        `${megabytes(size)}, in at most ${megabytes(peak)} resident`,
      ];
    });
    return [...dumps, ...answers];
  } finally {
    rmSync(folder, { recursive: true });
  }
}

function retention(): string[][] {
  const { perString, large, requests } = probe(['retention'], RETENTION_FLAGS);
  return [
    ['held by a 40-byte string from an 8 kB document', `${perString.toFixed(1)} times its size`],
    ['held after writing and reading 16 MB', megabytes(large)],
    ['held after 2,000 classes and registries', megabytes(requests)],
  ];
}

/** Start-up time and memory, each in a fresh process. */
export function footprintSuite(): Suite {
  return {
    legend: [],
    comparisons: [],
    async *measureOthers() {
      for (const rows of [startUp, streaming, retention]) yield formatTable(rows());
    },
  };
}
