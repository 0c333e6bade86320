import { setImmediate as nextTurn } from 'node:timers/promises';
import { mapDatabase } from 'bson-mapper/mongodb';
import { MongoClient, type MongoClientOptions, MongoError } from 'mongodb';
import type { Fault } from './faults';
import { type Call, ROWS, type Subject } from './methods';
import { type Outcome, type Outcomes, commandData, dataOf } from './outcome';
import { type Primary, startPrimary } from './primary';
import { Thing } from './things';

const CLIENT: MongoClientOptions = {
  // With one connection, commands arrive in the order in which they were made.
  maxPoolSize: 1,
  // By default, the driver waits half a second before it looks for a primary again.
  minHeartbeatFrequencyMS: 1,
  heartbeatFrequencyMS: 500,
  serverMonitoringMode: 'poll',
  // Driver 6 leaves this timer running when a signal is already aborted, which would keep the process alive.
  serverSelectionTimeoutMS: 0,
};

/** Runs each of `rows` under `fault`, on a client and a primary of their own. */
export async function outcomesOf(
  side: 'bare' | 'mapped',
  rows: string[],
  fault: Fault,
  options?: MongoClientOptions,
) {
  const isMapped = side === 'mapped';
  const primary = await startPrimary();
  const client = new MongoClient(primary.uri, { ...CLIENT, ...fault.client, ...options });
  const outcomes: Outcomes = {};
  // A monitor that streams catches its own exceptions, and takes them for a fault of the server.
  const monitorBugs: Error[] = [];
  client.on(
    'serverHeartbeatFailed',
    ({ failure }) => failure instanceof MongoError || monitorBugs.push(failure),
  );
  try {
    await client.connect();
    for (const row of rows)
      outcomes[row] = await unlessStuck(
        outcomeOf(ROWS[row], fault, { client, primary, isMapped }),
        `${side} ${row}`,
      );
    if (monitorBugs.length > 0) throw monitorBugs[0];
    return outcomes;
  } finally {
    await client.close();
    primary.close();
  }
}

/** Mocha's own time-out would not say which row it was. */
function unlessStuck<T>(work: Promise<T>, title: string): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`The ${title} never ends`)), 15_000);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

interface Side {
  client: MongoClient;
  primary: Primary;
  isMapped: boolean;
}

async function outcomeOf(call: Call, fault: Fault, { client, primary, isMapped }: Side): Promise<Outcome> {
  const outcome: Outcome = { commands: [], seen: [] };
  const controller = new AbortController();
  const { strike } = fault;

  let strikesLeft = strike?.times ?? 1;
  primary.onCommand = (exchange) => {
    outcome.commands.push(commandData(exchange.name, exchange.command));
    if (strike?.at.test(exchange.name) && strikesLeft-- > 0) strike.with(exchange, controller);
    else exchange.succeed();
  };

  const db = isMapped ? mapDatabase(client.db(), { uuidRepresentation: 'standard' }) : client.db();
  const things = db.collection(isMapped ? Thing : 'things');
  async function see(value: unknown) {
    const count = outcome.seen.push(dataOf(value, isMapped));
    await fault.afterValue?.(count, controller);
  }
  const run = (options: object) => call({ db, things, options, see } as Subject);

  try {
    const returned = fault.inTransaction
      ? await client.withSession((session) => session.withTransaction(() => run({ session })))
      : await run(fault.options?.(controller) ?? {});
    outcome.returned = dataOf(returned, isMapped);
  } catch (error) {
    outcome.thrown = dataOf(error, isMapped) as Outcome['thrown'];
  }
  if (controller.signal.aborted) {
    // An abort kills the cursor without waiting. The ping queues behind that command.
    await nextTurn();
    await client.db().command({ ping: 1 });
  }
  return outcome;
}
