import { Double, ObjectId, serialize } from 'bson';
import {
  BsonField,
  BsonType,
  DecodeError,
  bsonToJson,
  defineType,
  fromPlain,
  t,
  toPlain,
  unmarshal,
} from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { classWith, make } from '../support/box';
import { documentOf } from '../support/bytes';
import { expectError } from '../support/errors';
import { doubles, storedSamples, texts } from '../support/json-models';
import { SEEDED } from '../support/random-documents';
import { samples } from '../support/random-schemas';

const PLAIN = { compile: false };
const jsonOf = (bytes, type, options?) =>
  new TextDecoder('utf-8', { fatal: true }).decode(bsonToJson(bytes, type, options));
const printed = (document: object, type, options?) => jsonOf(serialize(document), type, options);

function outcomeOf(run: () => unknown) {
  try {
    return run();
  } catch (error: any) {
    return { name: error.name, message: error.message, code: error.code, path: error.path };
  }
}

describe('bsonToJson', () => {
  const expectSame = (bytes: Uint8Array, type) => {
    const expected = outcomeOf(() => JSON.stringify(toPlain(unmarshal<object>(bytes, type, PLAIN), PLAIN)));
    expect(outcomeOf(() => jsonOf(bytes, type))).to.deep.equal(expected);
    expect(outcomeOf(() => JSON.stringify(toPlain(unmarshal<object>(bytes, type))))).to.deep.equal(expected);
    if (typeof expected !== 'string') return;
    const [compiled, plain] = [{}, PLAIN].map((options) =>
      outcomeOf(() => fromPlain(JSON.parse(expected), type, options)),
    );
    expect(compiled).to.deep.equal(plain);
    expect(expected).not.to.include('undeclared');
  };

  it('gives what the route through an instance gives, on either engine', () => {
    fc.assert(
      fc.property(storedSamples, ({ type, documents }) =>
        documents.forEach((bytes) => expectSame(bytes, type)),
      ),
      SEEDED,
    );
  });

  it('does so for containers, unions, inline fields and create', () => {
    fc.assert(
      fc.property(samples, ({ type, pairs }) =>
        pairs.forEach(({ stored }) => expectSame(serialize(stored), type)),
      ),
      { ...SEEDED, numRuns: 40 },
    );
  });

  const VALUES: [string, any, fc.Arbitrary<any>, (value) => unknown][] = [
    ['text', t.string, texts, (text) => text],
    ['an int32', t.int32, fc.integer(), (number) => number],
    ['a double', t.double, doubles.filter(Number.isFinite), (number) => new Double(number)],
    ['a date', t.date, fc.integer({ min: -7e13, max: 3e14 }).map((time) => new Date(time)), (date) => date],
    [
      'an id',
      t.objectId,
      fc.uint8Array({ minLength: 12, maxLength: 12 }).map((id) => new ObjectId(id)),
      (id) => id,
    ],
  ];
  for (const [title, type, values, stored] of VALUES) {
    it(`spells ${title} as JSON.stringify does, and so do the forms`, () => {
      const Box = classWith({ v: type });
      const check = (v) => {
        const expected = JSON.stringify({ v });
        expect(printed({ v: stored(v) }, Box)).to.equal(expected);
        expect(JSON.stringify(toPlain(make(Box, { v })))).to.equal(expected);
        expect(JSON.stringify(fromPlain(JSON.parse(expected), Box))).to.equal(expected);
      };
      fc.assert(fc.property(values, check), { ...SEEDED, numRuns: 1500 });
    });
  }

  it('takes no day that the calendar lacks from a body', () => {
    const Box = classWith({ v: t.date });
    const read = (day: string) => fromPlain<any>({ v: `${day}T23:59:59.999Z` }, Box).v.toISOString();
    for (const day of ['2000-02-29', '2024-02-29', '2023-12-31']) expect(read(day)).to.include(day);
    for (const day of [
      '2100-02-29',
      '2023-02-29',
      '2023-04-31',
      '2023-12-32',
      '2023-13-01',
      '2023-00-10',
      '2023-01-00',
    ])
      expectError(() => read(day), DecodeError, { path: ['v'] });
  });

  it('prints a text that grows far past its document', () => {
    const v = '\x01'.repeat(50_000);
    expect(printed({ v }, classWith({ v: t.string }), { maxSize: 60_000 })).to.equal(JSON.stringify({ v }));
  });

  it('leaves text that is not UTF-8 to the options', () => {
    const Box = classWith({ v: t.string });
    const bytes = documentOf('02 7600 06000000 61626364ff00');
    expectError(() => bsonToJson(bytes, Box), DecodeError, { code: 'INVALID_UTF8', path: ['v'] });
    expect(jsonOf(bytes, Box, { unicodeDecodeErrorHandler: 'replace' })).to.equal('{"v":"abcd\ufffd"}');
  });

  it('checks a hidden field, and shows neither it nor an undeclared key', () => {
    const User = classWith({ name: t.string, hash: { type: t.string, hidden: true } });
    expect(printed({ other: 1, hash: 'x', name: 'a' }, User)).to.equal('{"name":"a"}');
    expectError(() => printed({ name: 'a', hash: 1 }, User), DecodeError, { path: ['hash'] });
  });

  describe('and instances', () => {
    let made = 0;
    class Ticket {
      @BsonField(t.string) title?: string;
      @BsonField(t.int32) serial = ++made;
      @BsonField(() => [Ticket]) parts?: Ticket[];
    }

    it('makes none for a complete document, in any order and with unknown fields', () => {
      const document = { parts: [{ title: 'é', serial: 2, parts: [] }], other: 1, serial: 1, title: 'a' };
      printed(document, Ticket);
      made = 0;
      expect(printed(document, Ticket)).to.equal(
        '{"title":"a","serial":1,"parts":[{"title":"é","serial":2,"parts":[]}]}',
      );
      expect(made).to.equal(0);
    });

    it('asks an initialiser each time', () => {
      printed({}, Ticket);
      made = 10;
      expect([printed({}, Ticket), printed({}, Ticket)]).to.deep.equal(['{"serial":11}', '{"serial":12}']);
    });

    it('runs getters, setters, create and hooks', () => {
      class Shouting {
        #text = '';
        @BsonField(t.string) get text() {
          return this.#text;
        }
        set text(text: string) {
          this.#text = text.toUpperCase();
        }
      }
      @BsonType<Created>({ create: ({ n }) => Object.assign(new Created(), { n: n + 1 }) })
      class Created {
        @BsonField(t.int32) n = 0;
      }
      class Hooked {
        @BsonField(t.int32) n = 0;
        setBSON() {
          this.n = 7;
        }
      }
      const Outer = classWith({ a: Shouting, b: [Created], c: Hooked });
      expect(printed({ a: { text: 'x' }, b: [{ n: 1 }], c: { n: 1 } }, Outer)).to.equal(
        '{"a":{"text":"X"},"b":[{"n":2}],"c":{"n":7}}',
      );
    });

    it('fails as unmarshal does for a class that cannot be filled', () => {
      class Frozen {
        n = 0;
        constructor() {
          Object.freeze(this);
        }
      }
      expectError(() => printed({ n: 1 }, defineType(Frozen, { n: t.int32 })), DecodeError, {
        code: 'CONSTRUCTION_FAILED',
      });
    });
  });
});
