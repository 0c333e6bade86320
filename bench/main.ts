import { Failure } from './harness/comparison';
import { assertOneBson, describeEnvironment } from './harness/environment';
import { type Flags, USAGE, UsageError, parseFlags } from './harness/flags';
import { measure } from './harness/measure';
import { formatResults } from './harness/report';
import { classesSuite } from './suites/classes';

const HOW_TO_READ = `Times are medians of interleaved rounds. A ratio is that contender's time over the first one's, so above
1x the first is faster. Spread is the rounds' interquartile range: where it is high, the machine was busy.`;

function run(flags: Flags): void {
  assertOneBson();
  const { legend, comparisons } = classesSuite(flags);

  const width = Math.max(...legend.map(({ name }) => name.length));
  console.log(`${describeEnvironment()}\n`);
  for (const { name, description } of legend) console.log(`${name.padEnd(width)}  ${description}`);
  console.log(`\n${HOW_TO_READ}`);

  for (const results of measure(comparisons, flags.msPerTask)) {
    console.log(`\n${formatResults(results)}`);
    // A peer's wrong result is a finding. The baseline's leaves nothing to compare with.
    if (results.rows.some(({ cells }) => cells[0] instanceof Failure)) process.exitCode = 1;
  }
}

try {
  const flags = parseFlags(process.argv.slice(2));
  if (flags.help) console.log(USAGE);
  else run(flags);
} catch (error) {
  if (!(error instanceof UsageError)) throw error;
  console.error(`${error.message}\n\n${USAGE}`);
  process.exitCode = 2;
}
