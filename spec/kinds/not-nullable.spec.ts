import { serialize } from 'bson';
import { BsonField, DecodeError, EncodeError, SchemaError, fromPlain, t, toJsonSchema } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';

class Note {
  @BsonField(t.int32, { name: '_id' }) id?: number;
  @BsonField([t.string], { nullable: false }) tags = ['new'];
  @BsonField(t.string, { nullable: false, aliases: ['blurb'] }) text?: string;
}
const REFUSED = { code: 'TYPE_MISMATCH', path: ['text'], message: 'not nullable' };

onBothEngines('nullable: false', (engine) => {
  it('reads a stored null as a missing key', () => {
    const note = engine.read(serialize({ tags: null, text: null }), Note);
    expect([note.tags, note.text]).to.deep.equal([['new'], undefined]);
    expect(engine.read(serialize({ text: null, blurb: 'old' }), Note).text).to.equal('old');
    expect(boxOf(engine, t.any, { nullable: false }).read(null)).to.equal(undefined);
  });

  it('writes undefined as nothing, and refuses null', () => {
    expectStored(engine.write(new Note()), { tags: ['new'] });
    expectError(() => engine.write(make(Note, { text: null })), EncodeError, REFUSED);
  });

  it('refuses the null that a codec gives', () => {
    const codec = { bsonType: 'string', encode: () => null, decode: String };
    expectError(() => boxOf(engine, t.string, { nullable: false, codec }).write('a'), EncodeError, {
      path: ['v'],
    });
  });
});

describe('nullable: false', () => {
  it('refuses null in a body and in the validator', () => {
    expectError(() => fromPlain({ text: null }, Note), DecodeError, REFUSED);
    expect(toJsonSchema(Note))
      .to.nested.include({ 'properties.text.bsonType': 'string' })
      .and.not.have.property('required');
  });

  it('cannot be contradicted', () => {
    const FIELDS = [
      { type: t.nullable(t.string), nullable: false },
      { type: t.string, required: true, nullable: true },
      { type: Note, inline: true, nullable: false },
    ];
    for (const v of FIELDS)
      expectError(() => toJsonSchema(classWith({ v })), SchemaError, { message: 'Sample.v' });
  });

  describe('in a collection', () => {
    const wire = useListener();
    const notes = () => mapCollection<any>(wire.native, Note);

    it('can be sought and unset, but not set to null', async () => {
      await notes().updateOne({ text: null }, { $unset: { tags: '' } });
      wire.expectSent(['updates', 0, 'q'], { text: null });
      for (const update of [{ $set: { text: null } }, [{ $set: { text: null } }]])
        await expectRejection(() => notes().updateOne({}, update), EncodeError, REFUSED);
    });

    it('leaves a stored null out of a projected read', async () => {
      wire.replies.push(cursorReply([{ _id: 1, text: null }]));
      expect(await notes().findOne({}, { projection: { text: 1 } })).to.deep.equal({ id: 1 });
    });

    it('leaves a stored null alone until the property changes', async () => {
      wire.replies.push(cursorReply([{ _id: 1, tags: null, text: null }]), { ok: 1, n: 1, nModified: 1 });
      const note = await notes().findOne();
      expect(notes().changesOf(note)).to.equal(undefined);
      note.tags.push('b');
      await notes().save(note);
      wire.expectSent(['updates', 0, 'u'], { $set: { tags: ['new', 'b'] } });
    });
  });
});
