import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { Long, serialize } from 'bson';
import { RawDocument } from 'bson-mapper';
import { expect } from 'chai';
import { type Collection, MongoClient } from 'mongodb';
import { hex } from './bytes';

const OP_REPLY = 1;
const OP_QUERY = 2004;
const OP_MSG = 2013;

const HELLO = {
  ismaster: true,
  minWireVersion: 0,
  maxWireVersion: 21,
  maxBsonObjectSize: 2 ** 24,
  maxMessageSizeBytes: 48e6,
  maxWriteBatchSize: 1e5,
  ok: 1,
};

/** A command as it arrived: its body, and the documents that came beside it in a sequence. */
interface Command {
  name: string;
  body: RawDocument;
  sequence: RawDocument[];
}

export const cursorReply = (documents: unknown[], id = 0, batch = 'firstBatch') => ({
  cursor: { [batch]: documents, id: Long.fromNumber(id), ns: 'db.things' },
  ok: 1,
});

/** The real driver, connected to a listener on loopback that records commands and gives the replies it is told to. */
export function useListener() {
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

  function answer(socket: Socket, message: Buffer) {
    const isLegacy = message.readInt32LE(12) === OP_QUERY;
    const command = isLegacy ? undefined : commandOf(message);
    const isHandshake = command === undefined || /^(hello|ismaster)$/i.test(command.name);
    if (!isHandshake) wire.commands.push(command);
    const reply = isHandshake
      ? HELLO
      : (wire.replies.shift() ?? { n: 1, values: [], value: null, ...cursorReply([]) });
    const body = reply instanceof Uint8Array ? reply : serialize(reply);
    const header = Buffer.alloc(isLegacy ? 36 : 21);
    header.writeInt32LE(header.length + body.length, 0);
    header.writeInt32LE(message.readInt32LE(4), 8);
    header.writeInt32LE(isLegacy ? OP_REPLY : OP_MSG, 12);
    if (isLegacy) header.writeInt32LE(1, 32);
    socket.write(Buffer.concat([header, body]));
  }

  const server = createServer({ noDelay: true }, (socket) => {
    let held = Buffer.alloc(0);
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      held = Buffer.concat([held, chunk]);
      while (held.length >= 4 && held.length >= held.readInt32LE(0)) {
        answer(socket, held.subarray(0, held.readInt32LE(0)));
        held = held.subarray(held.readInt32LE(0));
      }
    });
  });

  let client: MongoClient;
  before(async () => {
    await once(server.listen(0, '127.0.0.1'), 'listening');
    wire.uri = `mongodb://127.0.0.1:${(server.address() as AddressInfo).port}/db`;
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

function commandOf(message: Buffer): Command {
  const documentAt = (at: number) => new RawDocument(message.subarray(at, at + message.readInt32LE(at)));
  const sequence: RawDocument[] = [];
  let body!: RawDocument;
  for (let section = 20; section < message.length; section += 1 + message.readInt32LE(section + 1)) {
    const end = section + 1 + message.readInt32LE(section + 1);
    if (message[section] === 0) body = documentAt(section + 1);
    else
      for (let at = message.indexOf(0, section + 5) + 1; at < end; at += message.readInt32LE(at))
        sequence.push(documentAt(at));
  }
  const [[name]] = body;
  return { name, body, sequence };
}
