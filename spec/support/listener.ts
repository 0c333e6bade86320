import { Long, serialize } from 'bson';
import { RawDocument } from 'bson-mapper';
import { expect } from 'chai';
import { type Collection, MongoClient } from 'mongodb';
import { hex } from './bytes';
import { type Caller, type Command, HELLO, isHello, listen } from './wire';

export const cursorReply = (documents: unknown[], id = 0, batch = 'firstBatch') => ({
  cursor: { [batch]: documents, id: Long.fromNumber(id), ns: 'db.things' },
  ok: 1,
});

/** The real driver, connected to a listener on loopback that records commands and gives the replies it is told to. */
export function useListener(hello: object = HELLO) {
  const wire = {
    uri: '',
    native: undefined as unknown as Collection,
    commands: [] as Command[],
    /** Given out in turn; after them, every command succeeds with nothing found. */
    replies: [] as (object | Uint8Array)[],
    /** A part of the last command. */
    sent(path: (string | number)[]) {
      const { body, sequence } = wire.commands.at(-1)!;
      const [first, index, ...rest] = path;
      return body.get(String(first)) ? body.lookup(...path) : sequence[index as number].lookup(...rest);
    },
    /** Checks a part of the last command against the bytes that `bson` writes for `expected`. */
    expectSent(path: (string | number)[], expected: unknown) {
      const sent = wire.sent(path);
      const wanted = new RawDocument(serialize({ expected })).get('expected')!;
      expect(
        `${sent?.type} ${sent && hex(sent.bytes)}`,
        String(sent && JSON.stringify(sent.unmarshal(), bigints)),
      ).to.equal(`${wanted.type} ${hex(wanted.bytes)}`);
    },
  };

  function answer(command: Command, caller: Caller) {
    if (isHello(command)) return caller.reply(hello);
    wire.commands.push(command);
    caller.reply(wire.replies.shift() ?? { n: 1, values: [], value: null, ...cursorReply([]) });
  }

  let server: Awaited<ReturnType<typeof listen>>;
  let client: MongoClient;
  before(async () => {
    server = await listen(answer);
    wire.uri = `mongodb://${server.address}/db`;
    client = await new MongoClient(wire.uri).connect();
    wire.native = client.db().collection('things');
  });
  beforeEach(() => {
    wire.commands.length = wire.replies.length = 0;
  });
  after(async () => {
    await client.close();
    server.close();
  });
  return wire;
}

const bigints = (_: string, value: unknown) => (typeof value === 'bigint' ? `${value}n` : value);
