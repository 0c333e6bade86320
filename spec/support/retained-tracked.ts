// Prints how many bytes stay alive for each instance that is kept of a large reply. It needs --expose-gc.
import { t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { MongoClient } from 'mongodb';
import { classWith } from './box';
import { heldBytes } from './heap';
import { cursorReply } from './listener';
import { HELLO, isHello, listen } from './wire';

const REPLIES = 40;

async function main() {
  const reply = cursorReply([
    { _id: 1, text: 'k'.repeat(100) },
    { _id: 2, text: 'r'.repeat(1e6) },
  ]);
  const server = await listen((command, caller) => caller.reply(isHello(command) ? HELLO : reply));
  const client = await new MongoClient(`mongodb://${server.address}/db`).connect();
  const Note = classWith({ _id: t.int32, text: t.string });
  const notes = mapCollection<any>(client.db().collection('things'), Note);
  const first = async () => (await notes.find().toArray())[0];

  const kept = [await first()];
  const before = await heldBytes();
  while (kept.length <= REPLIES) kept.push(await first());
  const perInstance = ((await heldBytes()) - before) / REPLIES;
  for (const note of kept) note.text = 'changed';
  console.log(JSON.stringify({ perInstance, areTracked: kept.every((note) => notes.changesOf(note)) }));
  await client.close();
  server.close();
}

void main();
