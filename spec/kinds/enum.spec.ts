import { Double } from 'bson';
import { DecodeError, EncodeError, SchemaError, t } from 'bson-mapper';
import { expect } from 'chai';
import { boxOf } from '../support/box';
import { expectStored } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';

enum Level {
  Low,
  High = 5,
  Half = 0.5,
  Below = -1,
}
enum Mixed {
  A = 'B',
  B = 1,
}

onBothEngines('t.enum', (engine) => {
  const SOURCES = [
    ['a list', ['a', 2], ['a', 2], ['b', 1]],
    ['a numeric enum', Level, [0, 5, 0.5, -1], [1, 'Low']],
    ['an enum where a value is also a name', Mixed, ['B', 1], ['A', 0]],
  ] as const;
  for (const [title, source, members, strangers] of SOURCES) {
    it(`takes the values of ${title}, and no others`, () => {
      const box = boxOf(engine, t.enum(source));
      for (const v of members) {
        expectStored(box.write(v), { v });
        expect(box.read(v)).to.equal(v);
      }
      for (const v of strangers) {
        expectError(() => box.write(v), EncodeError, { path: ['v'] });
        expectError(() => box.read(v), DecodeError, { path: ['v'] });
      }
    });
  }

  it('reads a member from any numeric type', () => {
    for (const five of [5n, new Double(5)])
      expect(boxOf(engine, t.enum(Level)).read(five)).to.equal(Level.High);
  });

  it('lists the members in its error', () => {
    const box = boxOf(engine, t.enum(['a', 'b']));
    expectError(() => box.read('c'), DecodeError, { code: 'INVALID_VALUE', message: /"a" or "b".*"c"/ });
    expectError(() => box.write(true), EncodeError, { code: 'TYPE_MISMATCH' });
  });

  it('needs strings or numbers', () => {
    for (const source of [[], {}, [true], null, 'ab'])
      expectError(() => t.enum(source as never), SchemaError);
  });
});
