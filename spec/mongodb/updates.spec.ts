import { Double } from 'bson';
import { BsonField, BsonType, EncodeError, t } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectRejection } from '../support/errors';
import { useListener } from '../support/listener';
import { H, ID } from '../support/shop';

class Post {
  @BsonField(t.string, { required: true }) title!: string;
  @BsonField(t.string, { aliases: ['blurb'] }) summary?: string;
  @BsonField([t.objectIdString]) readers?: string[];
  @BsonField([[t.double]]) grid?: number[][];
  @BsonField([t.nullable(t.string)]) slots?: (string | null)[];
  @BsonField(t.map(t.string)) notes?: Map<string, string>;
  @BsonField(t.tuple(t.double, t.double)) place?: [number, number];
  @BsonField(t.date) seen?: Date;
}

describe('an update leaves a document that its class reads as meant', () => {
  const wire = useListener();
  const posts = () => mapCollection<any>(wire.native, Post);

  const REFUSED: [string, object, string, string[]][] = [
    ['renaming a required field', { $rename: { title: 'summary' } }, 'REQUIRED', ['title']],
    ['$$REMOVE of a required field', [{ $set: { title: '$$REMOVE' } }], 'REQUIRED', ['title']],
    ['a stage that unsets a required field', [{ $unset: ['seen', 'title'] }], 'REQUIRED', ['title']],
    [
      'unsetting an item, which leaves null',
      { $unset: { 'readers.0': '' } },
      'INVALID_QUERY',
      ['readers', '0'],
    ],
    ['the date in a string', { $currentDate: { summary: true } }, 'TYPE_MISMATCH', ['summary']],
    ['a timestamp in a date', { $currentDate: { seen: { $type: 'timestamp' } } }, 'TYPE_MISMATCH', ['seen']],
    ['$push to a tuple', { $push: { place: 1 } }, 'INVALID_QUERY', ['place']],
    ['$pop from a tuple', { $pop: { place: 1 } }, 'INVALID_QUERY', ['place']],
    ['$pull from a tuple', { $pull: { place: 1 } }, 'INVALID_QUERY', ['place']],
  ];
  for (const [title, update, code, path] of REFUSED) {
    it(`refuses ${title}`, async () => {
      await expectRejection(() => posts().updateOne({}, update), EncodeError, { code, path });
      expect(wire.commands).to.deep.equal([]);
    });
  }

  const harmless = {
    $unset: { 'slots.0': '', 'notes.0': '' },
    $currentDate: { seen: true },
    $pop: { readers: 1 },
  };
  const SENT: [string, object, object][] = [
    ['what does no harm', harmless, harmless],
    ['anything to a stored key', { $unset: { '$stored.title': '' } }, { $unset: { title: '' } }],
    ['$unset to the aliases too', { $unset: { summary: '' } }, { $unset: { summary: '', blurb: '' } }],
    ['an $unset stage to the aliases too', [{ $unset: 'summary' }], [{ $unset: ['summary', 'blurb'] }]],
    [
      '$$REMOVE to the aliases too',
      [{ $set: { summary: '$$REMOVE' } }],
      [{ $set: { summary: '$$REMOVE', blurb: '$$REMOVE' } }],
    ],
    [
      '$$REMOVE to no alias that the stage sets itself',
      [{ $set: { summary: '$$REMOVE', '$stored.blurb': 'kept' } }],
      [{ $set: { summary: '$$REMOVE', blurb: 'kept' } }],
    ],
    [
      "a template's $unset to its own key only",
      mql`{ $unset: { summary: '' } }`,
      { $unset: { summary: '' } },
    ],
    [
      "the items of a stage's array in their declared type",
      [{ $set: { readers: [H, '$summary'], grid: [[1]] } }],
      [{ $set: { readers: [ID, '$summary'], grid: [[new Double(1)]] } }],
    ],
  ];
  for (const [title, update, sent] of SENT) {
    it(`sends ${title}`, async () => {
      await posts().updateOne({}, update);
      wire.expectSent(['updates', 0, 'u'], sent);
    });
  }

  it("does not unset an alias that is another subclass's key", async () => {
    @BsonType({ discriminatorKey: 'kind' })
    abstract class Pet {}
    @BsonType({ discriminator: 'cat' })
    class Cat extends Pet {
      @BsonField(t.string, { aliases: ['call'] }) purr?: string;
    }
    @BsonType({ discriminator: 'bird' })
    class Bird extends Pet {
      @BsonField(t.string) call?: string;
    }
    await mapCollection<any>(wire.native, Pet).updateMany({}, { $unset: { purr: '' } });
    wire.expectSent(['updates', 0, 'u'], { $unset: { purr: '' } });
    await mapCollection(wire.native, Cat).updateMany({}, { $unset: { purr: '' } });
    wire.expectSent(['updates', 0, 'u'], { $unset: { purr: '', call: '' } });
    await mapCollection(wire.native, Bird).updateMany({}, { $unset: { call: '' } });
    wire.expectSent(['updates', 0, 'u'], { $unset: { call: '' } });
  });
});
