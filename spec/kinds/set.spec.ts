import { BSONSymbol, Double, Long } from 'bson';
import { EncodeError, TypeRegistry, t, toDocument } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

const ID = 'abcdefabcdefabcdefabcdef';
const UUID = 'abcdefab-cdef-4bcd-8fab-cdefabcdefab';

onBothEngines('a t.set', (engine) => {
  const MERGING: Record<string, [type: any, members: unknown[], field?: object, options?: object]> = {
    'an id in both cases': [t.objectIdString, [ID, ID.toUpperCase()]],
    'a UUID in both cases': [t.nullable(t.uuidString), [UUID.toUpperCase(), UUID]],
    'a number and its bigint': [t.int64, [1n, 1]],
    'a number and its Long': [t.double, [1, Long.ONE]],
    'fractions that are truncated': [t.int32, [1.25, 1.5], { truncate: true }],
    'an int32 and a double of a union': [t.union(t.int32, t.double), [1, 1n]],
    'an untyped number and its Double': [t.any, [1, new Double(1)]],
    'an untyped number and its narrowed bigint': [t.any, [1, 1n], { minSize: true }],
    'an untyped string and its symbol': [t.any, ['a', new BSONSymbol('a')]],
    'a character and its escaped bytes': [
      t.string,
      ['é', '\udcc3\udca9'],
      {},
      { unicodeDecodeErrorHandler: 'surrogateescape' },
    ],
  };
  for (const [title, [type, members, field, options]] of Object.entries(MERGING)) {
    it(`refuses ${title}, which would be read back as one`, () => {
      const Box = classWith({ v: { type: t.set(type), ...field } });
      const box = make(Box, { v: new Set(members) });
      const expected = { code: 'INVALID_VALUE', path: ['v', 1] };
      expectError(() => engine.write(box, options), EncodeError, expected);
      expectError(() => toDocument(box, engine.options(options)), EncodeError, expected);
    });
  }

  it('converts members that stay apart', () => {
    const roundTrip = (type, members) => [...boxOf(engine, t.set(type)).roundTrip(new Set(members))];
    expect(roundTrip(t.nullable(t.objectIdString), [ID.toUpperCase(), null])).to.deep.equal([ID, null]);
    expect(roundTrip(t.int64, [1, 2n])).to.deep.equal([1n, 2n]);
    expect(roundTrip(t.any, [1, 1n, '1', [1], [1]])).to.deep.equal([1, 1n, '1', [1], [1]]);
  });

  it('keeps equal objects as members of their own', () => {
    const dates = [new Date(1), new Date(1)];
    for (const type of [t.date, t.any])
      expect([...boxOf(engine, t.set(type)).roundTrip(new Set(dates))]).to.deep.equal(dates);
  });

  it('leaves to a decoder what it reads, and does not call it to write', () => {
    let calls = 0;
    const typeRegistry = new TypeRegistry([{ bsonType: 'long', decode: (n) => ({ n, call: ++calls }) }]);
    const box = boxOf(engine, t.set(t.any), {}, { typeRegistry });
    expect([...box.roundTrip(new Set([1n, Long.ONE]))]).to.deep.equal([
      { n: 1n, call: 1 },
      { n: 1n, call: 2 },
    ]);
  });
});
