import { Double, Int32 } from 'bson';
import { DecodeError, EncodeError, defineType, fromPlain, marshal, t, toPlain } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { expectStored } from '../support/bytes';
import { expectError } from '../support/errors';
import { H, ID, Money, OPTIONS, decimal } from '../support/shop';

describe('a union in toPlain and fromPlain', () => {
  const Base = classWith({ a: t.int32 }, { discriminatorKey: 'kind' });
  defineType(class extends Base {}, {}, { discriminator: 'sub' });

  const CASES: Record<string, [type: unknown, values: unknown[], json: unknown[]]> = {
    'NaN beside a string': [
      t.union(t.double, t.string),
      [NaN, 'NaN', 1],
      [{ $numberDouble: 'NaN' }, 'NaN', 1],
    ],
    'an infinity beside an int64': [
      t.union(t.double, t.int64),
      [Infinity, 1n],
      [{ $numberDouble: 'Infinity' }, '1'],
    ],
    'a Double beside an int32': [
      t.union(t.int32, Double),
      [1, new Double(1), new Double(1.5)],
      [1, { $numberDouble: '1.0' }, { $numberDouble: '1.5' }],
    ],
    'an Int32 beside a double': [t.union(Int32, t.double), [new Int32(1), 1], [{ $numberInt: '1' }, 1]],
    'a vector beside an array': [
      t.union(t.vector('int8'), [t.int32]),
      [Int8Array.of(1), [1]],
      [{ $binary: { base64: 'AwAB', subType: '09' } }, [1]],
    ],
    'a vector beside a record': [
      t.union(t.vector('int8'), t.record(t.int32)),
      [Int8Array.of(1), { a: 1 }],
      [[1], { a: 1 }],
    ],
    'an id beside an enum': [t.union(t.objectId, t.enum(['a'])), [ID, 'a'], [{ $oid: H }, 'a']],
    'a class with a codec beside a string': [
      t.union(Money, t.string),
      [new Money('1'), '1'],
      [{ $numberDecimal: '1' }, '1'],
    ],
    'a base class without a tag': [t.union(Base, t.string), [make(Base, { a: 1 })], [{ a: 1 }]],
  };
  for (const [name, [type, v, json]] of Object.entries(CASES)) {
    it(`keeps the type of ${name}`, () => {
      const Box = classWith({ v: [type] });
      const box = make(Box, { v });
      expect(toPlain(box, OPTIONS)).to.deep.equal({ v: json });
      expect(marshal(fromPlain<object>({ v: json }, Box, OPTIONS), OPTIONS)).to.deep.equal(
        marshal(box, OPTIONS),
      );
    });
  }

  it('refuses a key that would be read back as the name of a type', () => {
    const Box = classWith({ v: t.union(t.record(t.string), t.objectId) });
    expectError(() => toPlain(make(Box, { v: { $oid: H } })), EncodeError, {
      code: 'INVALID_KEY',
      path: ['v'],
    });
  });

  it('shows no hidden field of a member, and takes no undeclared key for one', () => {
    const User = classWith({ password: { type: t.string, hidden: true } });
    const Box = classWith({ v: t.union(User, t.string) });
    const box = fromPlain<object>({ v: { password: 'p', admin: true } }, Box);
    expectStored(marshal(box), { v: { password: 'p' } });
    expect(toPlain(box)).to.deep.equal({ v: {} });
  });

  it('shows a number as the member that marshal would store it as', () => {
    const shown = (type, v) => toPlain(make(classWith({ v: type }), { v })).v;
    expect(shown(t.union(t.boolean, t.int64), 5)).to.equal('5');
    expect(shown(t.union(t.string, t.int64), 5)).to.deep.equal({ $numberLong: '5' });
    expect(shown(t.union(t.string, t.double), 5n)).to.equal(5);
  });

  it('gives a number that no member holds as it is to the widest one', () => {
    const stored = (v: number, type: unknown) => marshal(fromPlain<object>({ v }, classWith({ v: type })));
    expectStored(stored(1.5, t.union(t.int32, Double)), { v: new Double(1.5) });
    expectStored(stored(3e9, t.union(t.int32, t.int64)), { v: 3_000_000_000n });
    expectStored(stored(5, t.union(t.int64, t.string)), { v: 5n });
    expectStored(stored(1.5, t.union(t.decimal, t.boolean)), { v: decimal('1.5') });
    expectStored(stored(1.5, t.union(Double, t.int64)), { v: 1.5 });
    expectStored(stored(5, t.union(t.int64, t.int32)), { v: 5 });
    expectError(() => stored(5, t.union(t.string, t.boolean)), DecodeError, { code: 'TYPE_MISMATCH' });
  });
});
