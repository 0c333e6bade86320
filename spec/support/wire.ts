import { once } from 'node:events';
import { type AddressInfo, type Socket, createServer } from 'node:net';
import { serialize } from 'bson';
import { RawDocument } from 'bson-mapper';

// The server's side of the wire protocol: messages in, replies out.

const OP_REPLY = 1;
const OP_QUERY = 2004;
const OP_MSG = 2013;
const MORE_TO_COME = 2;

/** What a standalone server says of itself. */
export const HELLO = {
  ismaster: true,
  minWireVersion: 0,
  maxWireVersion: 21,
  maxBsonObjectSize: 2 ** 24,
  maxMessageSizeBytes: 48e6,
  maxWriteBatchSize: 1e5,
  ok: 1,
};

/** What a router says of itself. With one, the driver retries writes and allows transactions. */
export const ROUTER_HELLO = { ...HELLO, msg: 'isdbgrid', logicalSessionTimeoutMinutes: 30 };

/** A command as it arrived: its body, and the documents that came beside it in a sequence. */
export interface Command {
  name: string;
  body: RawDocument;
  sequence: RawDocument[];
}

export interface Caller {
  /** With `moreToCome`, the driver waits for another reply without asking. */
  reply(document: object | Uint8Array, options?: { moreToCome: boolean }): void;
  hangUp(): void;
}

export const isHello = ({ name }: Command) => /^(hello|ismaster)$/i.test(name);

/** Hands each command that arrives at a free port on loopback to `answer`. */
export async function listen(answer: (command: Command, caller: Caller) => void) {
  const server = createServer({ noDelay: true }, (socket) => {
    let held = Buffer.alloc(0);
    socket.on('error', () => socket.destroy());
    socket.on('data', (chunk) => {
      held = Buffer.concat([held, chunk]);
      while (held.length >= 4 && held.length >= held.readInt32LE(0)) {
        const message = held.subarray(0, held.readInt32LE(0));
        held = held.subarray(message.length);
        answer(commandOf(message), callerOf(message, socket));
      }
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { address: `127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => void server.close() };
}

/** Only the first hello of a connection comes in this form. */
const isLegacy = (message: Buffer) => message.readInt32LE(12) === OP_QUERY;

function commandOf(message: Buffer): Command {
  const documentAt = (at: number) => new RawDocument(message.subarray(at, at + message.readInt32LE(at)));
  const sequence: RawDocument[] = [];
  let body!: RawDocument;
  // The query follows the namespace and two counts.
  if (isLegacy(message)) body = documentAt(message.indexOf(0, 20) + 9);
  else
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

function callerOf(message: Buffer, socket: Socket): Caller {
  return {
    reply(document, options) {
      const body = document instanceof Uint8Array ? document : serialize(document);
      const header = Buffer.alloc(isLegacy(message) ? 36 : 21);
      header.writeInt32LE(header.length + body.length, 0);
      header.writeInt32LE(message.readInt32LE(4), 8);
      header.writeInt32LE(isLegacy(message) ? OP_REPLY : OP_MSG, 12);
      if (isLegacy(message)) header.writeInt32LE(1, 32);
      if (options?.moreToCome) header.writeInt32LE(MORE_TO_COME, 16);
      socket.write(Buffer.concat([header, body]));
    },
    hangUp: () => void socket.destroy(),
  };
}
