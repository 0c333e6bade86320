import { BsonField, BsonType, EncodeError, t, toPlain } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith, make } from '../support/box';
import { expectError } from '../support/errors';
import { SEEDED } from '../support/random-documents';

class Login {
  @BsonField(t.date) at?: Date;
  @BsonField(t.string, { hidden: true }) token?: string;
}

@BsonType({ discriminatorKey: 'kind' })
class Pet {
  @BsonField(t.string) name?: string;
}

@BsonType({ discriminator: 'dog' })
class Dog extends Pet {
  @BsonField(t.int64) chip?: bigint;
}

@BsonType({ discriminator: 'cat' })
class Cat extends Pet {
  @BsonField(t.int64, { hidden: true }) chip?: bigint;
}

const AT = new Date('2024-01-02');
const ISO = '2024-01-02T00:00:00.000Z';

describe('toPlain', () => {
  it('gives null for null', () => {
    expect(toPlain(null)).to.equal(null);
    expect(toPlain(null, Login)).to.equal(null);
    expectError(() => toPlain(undefined as never), EncodeError);
  });

  it('makes JSON.stringify safe as a toJSON', () => {
    class Account {
      @BsonField(t.int64) balance = 2n ** 60n;
      @BsonField(t.string, { hidden: true }) password = 'p';
      @BsonField(() => Account) parent?: Account;
      toJSON() {
        return toPlain(this);
      }
    }
    expect(JSON.stringify([make(Account, { parent: new Account() })])).to.equal(
      '[{"balance":"1152921504606846976","parent":{"balance":"1152921504606846976"}}]',
    );
  });

  it('refuses a null in a field that is not nullable, unless it would be omitted', () => {
    const Strict = classWith({
      a: { type: t.string, nullable: false },
      b: { type: t.string, nullable: false, omitEmpty: true },
    });
    const expected = { code: 'TYPE_MISMATCH', path: ['a'] };
    expectError(() => toPlain(make(Strict, { a: null })), EncodeError, expected);
    expectError(() => toPlain({ a: null }, Strict), EncodeError, expected);
    expect(toPlain(make(Strict, { b: null }))).to.deep.equal({});
  });

  describe('with a class', () => {
    it('shows plain objects and instances alike', () => {
      const login = make(Login, { at: AT, token: 't' });
      expect(toPlain({ ...login, more: 1 }, Login)).to.deep.equal({ at: ISO });
      expect(toPlain([{ ...login }, login, {}], Login)).to.deep.equal([{ at: ISO }, { at: ISO }, {}]);
    });

    it('takes options after the class', () => {
      const Chain = classWith({ next: Login });
      expectError(() => toPlain({ next: {} }, Chain, { maxDepth: 1 }), EncodeError, { code: 'MAX_DEPTH' });
    });

    it('says where a value is wrong', () => {
      expectError(() => toPlain([{}, { at: 1n }], Login), EncodeError, { path: [1, 'at'] });
      expectError(() => toPlain(new Pet(), Login), EncodeError, { code: 'TYPE_MISMATCH' });
    });

    it('goes by the tag, and without one hides what any subclass does', () => {
      expect(toPlain({ kind: 'dog', chip: 1n }, Pet)).to.deep.equal({ kind: 'dog', chip: '1' });
      expect(toPlain({ kind: 'cat', chip: 1n }, Pet)).to.deep.equal({ kind: 'cat' });
      expect(toPlain({ ...make(Cat, { name: 'Tom', chip: 1n }) }, Pet)).to.deep.equal({ name: 'Tom' });
      expect(toPlain({ chip: 1n }, Dog)).to.deep.equal({ chip: '1' });
    });

    it('lets no hidden field or undeclared key out, at any depth', () => {
      const Holder = classWith({
        one: Login,
        list: t.array(t.nullable(Login)),
        set: t.set(Login),
        pair: t.tuple(t.int64, Login),
        map: t.map(Login, { key: t.int32 }),
        record: t.record(t.array(Login)),
        either: t.union(t.string, Login),
        flat: { type: Login, inline: true },
        secret: { type: Login, hidden: true },
      });
      // Each case is a value, and what it must be shown as.
      const login = fc.tuple(fc.boolean(), fc.boolean()).map(([hasDate, isInstance]) => {
        const fields = { ...(hasDate && { at: AT }), token: 'x', undeclared: 'x' };
        return [isInstance ? make(Login, fields) : fields, hasDate ? { at: ISO } : {}];
      });
      const within = (wrap, wrapJson = wrap) => login.map(([value, json]) => [wrap(value), wrapJson(json)]);
      const cases = fc.record(
        {
          one: login,
          list: within((x) => [null, x]),
          set: within(
            (x) => new Set([x]),
            (x) => [x],
          ),
          pair: within(
            (x) => [1n, x],
            (x) => ['1', x],
          ),
          map: within(
            (x) => new Map([[7, x]]),
            (x) => ({ 7: x }),
          ),
          record: within((x) => ({ a: [x] })),
          either: login,
          flat: login,
        },
        { requiredKeys: [] },
      );
      const property = fc.property(cases, (fields) => {
        const side = (index) =>
          Object.fromEntries(Object.entries(fields).map(([key, pair]) => [key, pair[index]]));
        expect(toPlain({ ...side(0), secret: {}, undeclared: 'x' }, Holder)).to.deep.equal(side(1));
      });
      fc.assert(property, SEEDED);
    });
  });
});
