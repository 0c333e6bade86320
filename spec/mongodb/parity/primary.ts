import { type Document, Long, ObjectId, deserialize } from 'bson';
import { type Caller, HELLO, isHello, listen } from '../../support/wire';
import { healthyServer } from './replies';

/** The field whose documents a driver may send beside the command. */
const STATEMENTS = { insert: 'documents', update: 'updates', delete: 'deletes' };

/** A command that waits for its answer. */
export interface Exchange {
  name: string;
  command: Document;
  /** Gives the healthy reply, with `extra` fields if there are any. */
  succeed(extra?: Document): void;
  fail(error: Document): void;
  hangUp(): void;
  /** Gives the `topologyVersion` for an error to carry. The server is primary again a moment later. */
  stepDown(): Document;
}

export type Primary = Awaited<ReturnType<typeof startPrimary>>;

/** A listener that passes for the primary of a replica set, so the driver retries writes and runs transactions. */
export async function startPrimary() {
  const processId = new ObjectId();
  const healthyReply = healthyServer();
  /** The monitors that stream, and so are told of each election. */
  const monitors: Caller[] = [];
  let counter = 0;

  const topologyVersion = () => ({ processId, counter: Long.fromNumber(counter) });
  const hello = () => ({
    ...HELLO,
    setName: 'set',
    hosts: [address],
    logicalSessionTimeoutMinutes: 30,
    topologyVersion: topologyVersion(),
  });

  function monitor(command: Document, caller: Caller) {
    if (command.topologyVersion === undefined) return caller.reply(hello());
    monitors.push(caller);
    if (command.topologyVersion.counter < counter) caller.reply(hello(), { moreToCome: true });
  }

  function stepDown() {
    counter++;
    setTimeout(() => {
      counter++;
      for (const caller of monitors) caller.reply(hello(), { moreToCome: true });
    });
    return topologyVersion();
  }

  const { address, close } = await listen((received, caller) => {
    const { name, body, sequence } = received;
    const command = deserialize(body.bytes);
    if (sequence.length > 0) command[STATEMENTS[name]] = sequence.map(({ bytes }) => deserialize(bytes));
    if (isHello(received)) return monitor(command, caller);
    if (name === 'ping' || name === 'endSessions') return caller.reply({ ok: 1 });
    primary.onCommand({
      name,
      command,
      succeed: (extra) => caller.reply({ ...healthyReply(name, command), ...extra }),
      fail: (error) => caller.reply({ ok: 0, ...error }),
      hangUp: caller.hangUp,
      stepDown,
    });
  });

  const primary = {
    uri: `mongodb://${address}/db?replicaSet=set`,
    onCommand: (exchange: Exchange) => exchange.succeed(),
    close,
  };
  return primary;
}
