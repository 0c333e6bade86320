import { ObjectId, serialize } from 'bson';
import { EncodeError, marshal, t } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith, make } from '../support/box';
import { hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { SEEDED } from '../support/random-documents';

describe('the strings of neighbouring fields, which are encoded at once', () => {
  const fields = () => ({
    a: t.string,
    n: t.int32,
    b: { type: t.string, omitEmpty: true },
    id: t.objectIdString,
    c: t.string,
    inner: classWith({ d: t.string, e: t.string }),
    f: t.string,
    g: t.string,
  });
  const LONG = 'x'.repeat(40);

  it('are what bson writes', () => {
    const ascii = fc.string({ unit: 'binary-ascii', maxLength: 900, size: 'max' });
    const text = fc.oneof(
      { arbitrary: ascii, weight: 6 },
      fc.string({ unit: 'binary' }),
      fc.constantFrom('', `${LONG}é`),
    );
    const field = fc.oneof({ arbitrary: text, weight: 10 }, fc.constant(undefined));
    const check = ([a, b, c, d, e, f, g]) => {
      // A class of its own, as one that has met other text than ASCII stops trying for a while.
      const declared = fields();
      const id = new ObjectId();
      const instance = make(classWith(declared), {
        a,
        n: 1,
        b,
        id: String(id),
        c,
        inner: make(declared.inner, { d, e }),
        f,
        g,
      });
      const expected = serialize(
        { a, n: 1, b: b || undefined, id, c, inner: { d, e }, f, g },
        { ignoreUndefined: true },
      );
      expect(hex(marshal(instance))).to.equal(hex(expected));
    };
    fc.assert(fc.property(fc.array(field, { minLength: 7, maxLength: 7 }), check as never), SEEDED);
  });

  it('do not pair the surrogates of two fields', () => {
    const instance = make(classWith(fields()), { a: `${LONG}\ud83d`, b: `\ude00${LONG}`, c: LONG });
    expectError(() => marshal(instance), EncodeError, { code: 'INVALID_UTF8', path: ['a'] });
  });

  it('leave nothing behind after an error between them', () => {
    const instance = make(classWith(fields()), { a: LONG, n: 'one', b: LONG, c: LONG });
    expectError(() => marshal(instance), EncodeError, { path: ['n'] });
    expect(hex(marshal({ v: 'abc' }))).to.equal(hex(serialize({ v: 'abc' })));
  });
});
