import { BsonField, BsonType, EncodeError, t, toPlain } from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { useDatabase } from '../support/database';
import { expectRejection } from '../support/errors';

class Login {
  @BsonField(t.date) at?: Date;
  @BsonField(t.string, { name: 'tk', hidden: true }) token?: string;
}

class Keys {
  @BsonField(t.string) pin?: string;
}

@BsonType({ collection: 'users' })
class User {
  @BsonField(t.int32, { name: '_id' }) id = 1;
  @BsonField(t.int64, { name: 'n' }) visits?: bigint;
  @BsonField(t.string, { name: 'pw', hidden: true }) password?: string;
  @BsonField(Login) last?: Login;
  @BsonField(t.array(Login)) logins?: Login[];
  @BsonField(t.map(Login)) byHost?: Map<string, Login>;
  @BsonField(Keys, { inline: true, hidden: true }) keys?: Keys;
}

const AT = new Date('2024-01-02');
const ISO = '2024-01-02T00:00:00.000Z';

describe('between HTTP and a collection', () => {
  const server = useDatabase();
  const native = () => server.db.collection<any>('users');
  const users = () => mapCollection<any>(native(), User);
  const login = { at: AT, tk: 'secret' };
  const stored = {
    _id: 1,
    n: 5n,
    pw: 'secret',
    pin: 'secret',
    last: login,
    logins: [login],
    byHost: { a: login },
    old: 1,
  };
  beforeEach(() => native().insertOne(stored));

  describe('toPlain of a projected read', () => {
    const projected = (projection) => users().findOne({}, { projection });

    it('has the forms of the class and none of its hidden fields', async () => {
      const projection = {
        visits: 1,
        password: 1,
        'keys.pin': 1,
        'last.at': 1,
        'last.token': 1,
        'logins.token': 1,
        'byHost.a.at': 1,
      };
      const shown = { id: 1, visits: '5', last: { at: ISO }, logins: [{}], byHost: { a: { at: ISO } } };
      const read = await projected(projection);
      expect(read.password).to.equal('secret');
      expect(toPlain(read)).to.deep.equal(shown);
      expect(toPlain(read, User)).to.deep.equal(shown);
      expect(toPlain({ ...read }, User)).to.deep.equal(shown);
      expect(toPlain({ page: [read], last: read.last })).to.deep.equal({ page: [shown], last: shown.last });
      expect(toPlain(await users().find().project(projection).toArray())).to.deep.equal([shown]);
      expect(toPlain(await users().findOneAndDelete({}, { projection }))).to.deep.equal(shown);
    });

    it('shows what was computed or named by its stored key, but no hidden field in that', async () => {
      const read = await projected({
        '$stored.old': 1,
        '$stored.pw': 1,
        '$stored.logins': 1,
        visits: { $literal: 'many' },
        copy: '$last',
      });
      const raw = { at: { $date: ISO } };
      expect(toPlain(read)).to.deep.equal({ id: 1, old: 1, visits: 'many', logins: [raw], copy: raw });
    });

    it('keeps its secrets and adds no key as another class', async () => {
      const View = classWith({ id: t.int32, password: t.string });
      expect(toPlain(await projected({ password: 1, '$stored.old': 1 }), View)).to.deep.equal({ id: 1 });
    });
  });

  it("toPlain hides the hidden fields in a pipeline's results, joined ones too", async () => {
    const results = await users()
      .aggregate([
        { $project: { visits: 1, password: 1, 'keys.pin': 1 } },
        { $lookup: { from: User, localField: 'id', foreignField: 'id', as: 'same' } },
      ])
      .toArray();
    expect(results[0].pw).to.equal('secret');
    const [shown]: any[] = toPlain(results);
    expect(Object.keys(shown)).to.deep.equal(['_id', 'n', 'same']);
    expect(Object.keys(shown.same[0])).to.deep.equal(['_id', 'n', 'last', 'logins', 'byHost', 'old']);
    expect(JSON.stringify(shown)).not.to.include('secret');
  });

  it('toPlain hides them in a change event', async () => {
    const { operationTime } = await server.db.command({ ping: 1 });
    const stream = users().watch(
      [{ $match: { operationType: 'update' } }, { $project: { 'fullDocument.logins': 0 } }],
      {
        fullDocument: 'updateLookup',
        startAtOperationTime: operationTime,
      },
    );
    try {
      await native().updateOne({}, { $set: { pw: 'secret 2', 'last.tk': 'secret 2', old: 2 } });
      const event: any = await stream.next();
      const shown: any = toPlain(event);
      expect(shown.updateDescription.updatedFields).to.deep.equal({ old: 2 });
      expect(toPlain(event.fullDocument)).to.deep.equal(shown.fullDocument).and.include({ old: 2 });
      expect(JSON.stringify(shown)).not.to.include('secret');
    } finally {
      await stream.close();
    }
  });

  describe('an instance of an unmapped class in an update', () => {
    class LoginDto {
      at?: Date;
      token?: string;
    }
    class UserDto {
      visits?: bigint;
      password?: string;
    }
    const dto = () => make(LoginDto, { token: 'new' });

    it('is taken as the plain object of its own properties', async () => {
      const $set = make(UserDto, { last: dto(), logins: [dto()], byHost: new Map([['b', dto()]]) });
      await users().updateOne({}, { $set });
      await users().updateOne({}, { $push: { logins: dto() } });
      const fresh = { tk: 'new' };
      expect(await native().findOne()).to.deep.equal({
        ...stored,
        n: 5,
        last: fresh,
        logins: [fresh, fresh],
        byHost: { b: fresh },
      });
      expect($set.last).to.be.instanceOf(LoginDto);
    });

    it('is checked as one', async () => {
      const update = ($set) => () => users().updateOne({}, { $set });
      await expectRejection(update(make(UserDto, { admin: true })), EncodeError, { code: 'UNKNOWN_FIELD' });
      await expectRejection(update({ last: make(LoginDto, { more: 1 }) }), EncodeError, {
        code: 'UNKNOWN_FIELD',
      });
    });

    it('is not a mapped instance, whose initialisers would be stored, nor a value of another type', async () => {
      for (const $set of [new User(), { last: new Keys() }, { last: AT }, { last: new Error('e') }])
        await expectRejection(() => users().updateOne({}, { $set }), EncodeError);
    });
  });
});
