import { parseArgs } from 'node:util';
import { TARGETS, fuzz } from './targets';

// npm run fuzz -- [--target bson,json,raw,streams,lines,archive,ejson,exports,dialects,shell] [--seconds 600] [--seed N]

const CASES_PER_SEED = 20_000;

const { values } = parseArgs({
  options: {
    target: { type: 'string', default: Object.keys(TARGETS).join() },
    seconds: { type: 'string', default: '600' },
    seed: { type: 'string', default: String(Date.now() % 1e9) },
  },
});

async function main() {
  for (const target of values.target.split(',')) {
    if (!(target in TARGETS)) throw new Error(`The targets are ${Object.keys(TARGETS).join(', ')}`);
    const end = Date.now() + Number(values.seconds) * 1000;
    let seed = Number(values.seed);
    let finds = 0;
    do {
      await fuzz(target, seed++, CASES_PER_SEED).catch((error) => {
        console.error(error.message);
        finds++;
        process.exitCode = 1;
      });
    } while (Date.now() < end && finds < 5);
    console.log(
      `${target}: seeds ${values.seed} to ${seed - 1}, ${CASES_PER_SEED} cases each, ${finds} finds`,
    );
  }
}

void main();
