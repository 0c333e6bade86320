import { serialize } from 'bson';
import {
  DecodeError,
  EncodeError,
  SchemaError,
  fromPlain,
  marshal,
  t,
  toJsonSchema,
  toPlain,
} from 'bson-mapper';
import { mapCollection } from 'bson-mapper/mongodb';
import { expect } from 'chai';
import { boxOf, classWith, make } from '../support/box';
import { hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError, expectRejection } from '../support/errors';
import { cursorReply, useListener } from '../support/listener';
import { H, ID } from '../support/shop';

enum Level {
  Low,
  High,
}
const U = '00112233-4455-6677-8899-aabbccddeeff';

// The type, a key, its text, another text of it, texts of no key, and values that are no key.
const KEYS: [string, any, unknown, string, string | undefined, string[], unknown[]][] = [
  ['int32', t.int32, -7, '-7', '-07', ['', '1.5', ' 1', '0x1', '2147483648'], ['1', 1.5, 2 ** 31]],
  [
    'int64',
    t.int64,
    2n ** 63n - 1n,
    '9223372036854775807',
    '+9223372036854775807',
    ['9223372036854775808'],
    [1],
  ],
  ['int64Number', t.int64Number, 2 ** 40, '1099511627776', '01099511627776', ['9007199254740993'], [2 ** 53]],
  ['number', t.number, 1e21, '1e+21', '1E21', ['', 'one', '1e999', '9007199254740993'], ['1']],
  ['an enum', t.enum(Level), 1, '1', undefined, ['High', '2'], ['1', 2]],
  ['an enum by name', t.enum(Level, { as: 'name' }), 1, 'High', undefined, ['Mid', '1'], ['High']],
  ['objectIdString', t.objectIdString, H, H, H.toUpperCase(), ['abc'], [ID, 'abc']],
  ['uuidString', t.uuidString, U, U, U.toUpperCase(), [H], [H]],
];
const entries = (...texts: string[]) => new Map(texts.map((text) => [text, true]));

for (const [title, type, key, text, other, strangeTexts, strangeKeys] of KEYS) {
  const keyed = t.map(t.boolean, { key: type });

  onBothEngines(`a map with keys of ${title}`, (engine) => {
    const box = boxOf(engine, keyed);

    it('stores their text', () => {
      expect(hex(box.write(new Map([[key, true]])))).to.equal(hex(serialize({ v: entries(text) })));
      expect([...box.read(entries(other ?? text))]).to.deep.equal([[key, true]]);
    });

    it('names the place of a key that is not of that type', () => {
      for (const bad of strangeTexts)
        expectError(() => box.read(entries(text, bad)), DecodeError, {
          code: 'INVALID_KEY',
          path: ['v', bad],
        });
      for (const bad of strangeKeys) {
        const path = ['v', String(bad)];
        expectError(() => box.write(new Map([[bad, true]])), EncodeError, { code: 'INVALID_KEY', path });
      }
    });

    if (other === undefined) return;
    it('refuses two texts of one key', () => {
      expectError(() => box.read(entries(text, other)), DecodeError, {
        code: 'DUPLICATE_KEY',
        path: ['v', other],
      });
    });
  });

  describe(`a map with keys of ${title}`, () => {
    const Box = classWith({ v: keyed });
    const read = (...texts: string[]) => fromPlain<any>({ v: Object.fromEntries(entries(...texts)) }, Box).v;

    it('has the same text in JSON', () => {
      expect(toPlain(make(Box, { v: new Map([[key, true]]) }))).to.deep.equal({ v: { [text]: true } });
      expect([...read(text)]).to.deep.equal([[key, true]]);
      for (const bad of strangeTexts) expectError(() => read(bad), DecodeError, { path: ['v', bad] });
      if (other) expectError(() => read(text, other), DecodeError, { code: 'DUPLICATE_KEY' });
    });

    it('has a validator for that text', () => {
      const { patternProperties, additionalProperties } = (toJsonSchema(Box) as any).properties.v;
      const [pattern] = Object.keys(patternProperties).map((source) => new RegExp(source));
      expect([pattern.test(text), pattern.test(`${text}x`), additionalProperties]).to.deep.equal([
        true,
        false,
        false,
      ]);
    });
  });
}

describe('a map with typed keys', () => {
  const Line = classWith({ unitPrice: t.double }, { naming: 'snake_case' });
  const Shop = classWith({
    id: { type: t.int32, name: '_id' },
    lines: t.map(Line, { key: t.int32 }),
    owners: t.map(t.int32, { key: t.objectIdString }),
    levels: t.map(t.int32, { key: t.enum(Level, { as: 'name' }) }),
  });

  it('refuses to write one id in two cases', () => {
    const owners = new Map([H, H.toUpperCase()].map((id) => [id, 1]));
    for (const write of [marshal, toPlain])
      expectError(() => write(make(Shop, { owners })), EncodeError, {
        code: 'DUPLICATE_KEY',
        path: ['owners', H],
      });
  });

  it('refuses a type that has no one text for each value', () => {
    for (const key of [t.date, t.objectId, t.array(t.int32), t.enum([1, '1']), Number] as any[])
      expectError(() => toJsonSchema(classWith({ v: t.map(t.int32, { key }) })), SchemaError, {
        message: 'Sample.v',
      });
    const Inline = classWith({ v: { type: t.map(t.int32, { key: t.int32 }), inline: true } });
    expectError(() => toJsonSchema(Inline), SchemaError, { message: 'must be strings' });
  });

  it('stays a map of strings when its second argument is a type, and points to key', () => {
    const Box = classWith({ v: t.map(t.string, t.int32 as never) });
    expect(toPlain(make(Box, { v: new Map([['a', 'b']]) }))).to.deep.equal({ v: { a: 'b' } });
    expectError(() => marshal(make(Box, { v: new Map([[1, 'b']]) })), EncodeError, {
      message: '{ key: t.int32 }',
    });
  });

  describe('in a collection', () => {
    const wire = useListener();
    const shops = () => mapCollection<any>(wire.native, Shop);

    it('gives each key of a path its stored text', async () => {
      const filter = { [`owners.${H.toUpperCase()}`]: 1, [`levels.${Level.High}`]: 2, 'levels.Low': 3 };
      await shops().updateOne(filter, { $set: { 'lines.07.unitPrice': 1.5 } });
      wire.expectSent(['updates', 0, 'q'], { [`owners.${H}`]: 1, 'levels.High': 2, 'levels.Low': 3 });
      wire.expectSent(['updates', 0, 'u'], { $set: { 'lines.7.unit_price': 1.5 } });
      await shops().updateOne({}, { $set: { levels: new Map([[Level.High, 1]]) } });
      wire.expectSent(['updates', 0, 'u'], { $set: { levels: { High: 1 } } });
      await shops()
        .aggregate([{ $group: { _id: `$levels.${Level.High}` } }])
        .toArray();
      wire.expectSent(['pipeline', 0], { $group: { _id: '$levels.High' } });
    });

    it('refuses a path through what is no key', async () => {
      const $set = { 'owners.me': 1 };
      for (const update of [{ $set }, [{ $set }]])
        await expectRejection(() => shops().updateOne({}, update), EncodeError, {
          code: 'INVALID_KEY',
          path: ['owners', 'me'],
        });
    });

    it('has them in a projected read', async () => {
      wire.replies.push(cursorReply([{ levels: { High: 2 } }]));
      const { levels } = await shops().findOne({}, { projection: { 'levels.High': 1 } });
      expect([...levels]).to.deep.equal([[Level.High, 2]]);
    });

    const SAVED: [string, string, object][] = [
      ['one entry', H, { [`owners.${H}`]: 2 }],
      ['the whole map, if a key is stored in another text', H.toUpperCase(), { owners: { [H]: 2 } }],
    ];
    for (const [title, text, $set] of SAVED) {
      it(`saves ${title}`, async () => {
        wire.replies.push(cursorReply([{ _id: 1, owners: { [text]: 1 } }]), { ok: 1, n: 1, nModified: 1 });
        const shop = await shops().findOne();
        expect(shops().changesOf(shop)).to.equal(undefined);
        shop.owners.set(H, 2);
        await shops().save(shop);
        wire.expectSent(['updates', 0, 'u'], { $set });
      });
    }
  });
});
