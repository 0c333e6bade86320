import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { setTimeout as wait } from 'node:timers/promises';
import { DecodeError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { MongoServerError } from 'mongodb';
import { classWith } from '../support/box';
import { cursorReply, useListener } from '../support/listener';
import { H, ID } from '../support/shop';

describe('jsonStream', () => {
  const wire = useListener();
  const User = classWith(
    {
      id: { type: t.objectIdString, name: '_id' },
      fullName: t.string,
      seenAt: t.date,
      hash: { type: t.string, hidden: true },
    },
    { naming: 'snake_case' },
  );
  const users = () => mapCollection<any>(wire.native, User);
  const named = (...names: unknown[]) => names.map((name) => ({ full_name: name, hash: 'x' }));
  const names = () => wire.commands.map(({ name }) => name);
  async function untilError(stream: AsyncIterable<Buffer>) {
    let received = '';
    try {
      for await (const chunk of stream) received += chunk;
    } catch (error) {
      return { received, error };
    }
    return expect.fail(`the stream ended cleanly with ${received}`);
  }

  it('is one array over all batches', async () => {
    wire.replies.push(cursorReply([{ _id: ID }, ...named('é')], 7), cursorReply(named('b'), 0, 'nextBatch'));
    expect(await text(users().find().jsonStream())).to.equal(
      `[{"id":"${H}"},{"fullName":"é"},{"fullName":"b"}]`,
    );
    expect(await text(users().find().jsonStream())).to.equal('[]');
  });

  it('shows projected results as their class would', async () => {
    wire.replies.push(cursorReply([{ seen_at: new Date(0), hash: 'x' }]));
    const cursor = users().find({}, { projection: { id: 0, fullName: 0 } });
    expect(await text(cursor.jsonStream())).to.equal('[{"seenAt":"1970-01-01T00:00:00.000Z"}]');
  });

  it('shows the results of a pipeline, and what map gives', async () => {
    wire.replies.push(cursorReply(named('a')), cursorReply(named('a', 'b')));
    expect(
      await text(
        users()
          .aggregate([{ $limit: 1 }])
          .jsonStream(),
      ),
    ).to.equal('[{"fullName":"a"}]');
    const cursor = users()
      .find()
      .map(async (user) => user.fullName);
    expect(await text(cursor.jsonStream())).to.equal('["a","b"]');
  });

  it('has what hasNext read ahead, and lacks what onError skipped', async () => {
    wire.replies.push(cursorReply(named('a', 1, 'b')));
    const errors: unknown[] = [];
    const cursor = users().find({}, { onError: ({ path }) => void errors.push(path) });
    await cursor.hasNext();
    expect(await text(cursor.jsonStream())).to.equal('[{"fullName":"a"},{"fullName":"b"}]');
    expect(errors).to.deep.equal([['full_name']]);
  });

  it('sends nothing if the query fails', async () => {
    wire.replies.push({ ok: 0, code: 2, errmsg: 'bad' });
    const { received, error } = await untilError(users().find().jsonStream());
    expect([received, error instanceof MongoServerError]).to.deep.equal(['', true]);
  });

  it('leaves its array open after an error', async () => {
    const SECOND = [
      [{ ok: 0, code: 43, errmsg: 'gone' }, MongoServerError],
      [cursorReply(named(1), 7, 'nextBatch'), DecodeError],
    ] as const;
    for (const [reply, type] of SECOND) {
      wire.replies.push(cursorReply(named('a'), 7), reply);
      const { received, error } = await untilError(users().find().jsonStream());
      expect(error).to.be.instanceOf(type);
      expect(received).to.equal('[{"fullName":"a"}');
    }
  });

  it('fetches no faster than it is read, and closes its cursor when destroyed', async () => {
    const more = Array.from({ length: 20 }, () => cursorReply(named('b'), 7, 'nextBatch'));
    wire.replies.push(cursorReply(named('a'), 7), ...more);
    const stream = users().find().jsonStream();
    await once(stream, 'readable');
    await wait(50);
    expect(names()).to.deep.equal(['find']);
    await once(stream.destroy(), 'close');
    expect(names()).to.deep.equal(['find', 'killCursors']);
  });

  it('fails if its cursor is closed under it', async () => {
    wire.replies.push(cursorReply(named('a'), 7));
    const cursor = users().find();
    const stream = cursor.jsonStream();
    await once(stream, 'readable');
    await cursor.close();
    expect(String((await untilError(stream)).error)).to.include('closed before');
  });
});
