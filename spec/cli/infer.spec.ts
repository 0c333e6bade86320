import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Double, serialize } from 'bson';
import { DatetimeMS, RawDocument, marshal, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { check } from '../../src/cli/check';
import { type Flags, parseFlags } from '../../src/cli/flags';
import { infer } from '../../src/cli/infer/infer';
import { flush } from '../../src/cli/output';
import { archiveOf } from '../support/archives';
import { ROOT } from '../support/doc-samples';
import { EXACT, SEEDED, storedDocuments } from '../support/random-documents';
import { structuredDumps } from '../support/random-dumps';
import { H, JAVA_TOKEN } from '../support/shop';
import { useShell, written } from './run';

/** `{ u: undefined, p: DBPointer }`, two deprecated types that `bson` cannot write. */
const DEPRECATED = Buffer.from(`1d0000000675000c7000020000006300${H}00`, 'hex');

/** What a command prints. It runs in this process, since there are many dumps. */
function printed(command: typeof infer, args: string[], name = ['--name', 'Doc']) {
  return written(process.stdout, false, async () => {
    await command(parseFlags([...args, ...name]) as Flags);
    await flush();
  });
}

/** Each class as `Name extends Base: field, optional?`. */
function outline(source: string) {
  return [...source.matchAll(/^export (?:abstract )?class (.*) \{(?:\}|\n([^]*?)^\})/gm)].map(
    ([, head, body = '']) => {
      const fields = [...body.matchAll(/^ {2}@.*\) (\w+)(?:!|(\?)):/gm)].map(
        ([, name, mark = '']) => name + mark,
      );
      return `${head}: ${fields.join(', ')}`.trim();
    },
  );
}

function expectWrittenBack(bytes: Uint8Array, type: new () => object) {
  const again = marshal(unmarshal(bytes, type));
  // Chai compares Maps without regard to order, which a class does not keep.
  expect(unmarshal(again, EXACT)).to.deep.equal(unmarshal(bytes, EXACT));
  const [id, storedId] = [again, bytes].map((each) => [...(new RawDocument(each).get('_id')?.bytes ?? [])]);
  expect(id).to.deep.equal(storedId);
}

const times = <T>(length: number, make: (index: number) => T) =>
  Array.from({ length }, (_, index) => make(index));

const RING = [[0.5, 1.5]];
const GEOMETRIES = [
  { type: 'Polygon', coordinates: [RING] },
  { type: 'MultiPolygon', coordinates: [[RING]] },
];
const PETS = [
  { _id: 1, _t: ['Pet', 'Cat'], name: 'a', lives: 9 },
  { _id: 2, _t: ['Pet', 'Dog'], name: 'b', breed: 'pug' },
];
const IDS = [{ _id: { day: 1, shop: 2 } }, { _id: { shop: 2, day: 1 } }];
const THREAD = { _id: 1, comments: [{ text: 'a', replies: [{ text: 'b', replies: [{ text: 'c' }] }] }] };
const literal = (value: number) => ({ op: 'literal', value });
const FORMULAS = times(4, (n) => ({
  _id: n,
  formula: { op: 'sum', terms: [literal(n), { op: 'negation', of: { op: 'sum', terms: [literal(1)] } }] },
}));
/** Its tags would need more room than there is. */
const CROWDED = times(60, (n) => ({ _t: `T${n}`, ...Object.fromEntries(times(200, (k) => [`k${k}`, k])) }));

describe('an inferred module', () => {
  const shell = useShell();
  const inferred = (name: string, dump: Uint8Array[]) => {
    shell.save(`${name}.bson`, Buffer.concat(dump));
    return printed(infer, ['infer', join(shell.folder, `${name}.bson`)]);
  };
  const of = (...documents: object[]) =>
    inferred(
      'small',
      documents.map((document) => serialize(document)),
    );

  it('has exact, optional and nullable fields, nested classes, unions and maps', async () => {
    const source = await of(
      { n: 1n, w: new Double(1), v: 'a', lines: [{ sku: 'a' }], by: { 2023: 1 } },
      { n: 2n, v: 1, w: null, by: { 2024: 2 } },
    );
    for (const line of [
      '@BsonField(t.int64, { required: true }) n!: bigint;',
      '@BsonField(t.double) w!: number | null;',
      '@BsonField(t.union(t.int32, t.string), { required: true }) v!: number | string;',
      '@BsonField([Line]) lines?: Line[];',
      '@BsonField(t.map(t.int32), { required: true }) by!: Map<string, number>;',
    ]) {
      expect(source).to.include(line);
    }
  });

  it("comments on a legacy UUID's byte order, and lets no key into the code", async () => {
    expect(await of({ u: JAVA_TOKEN })).to.match(/\/\/ A legacy UUID, whose byte order/);
    expect(await of({ "'); run(); //\n": 1 })).to.include(
      String.raw`{ name: '\'); run(); //\u000a', required: true }) run!: number;`,
    );
  });

  describe('has one class for one shape', () => {
    it('under a short name', async () => {
      const source = await of({ home: { x: 1, y: 2 }, work: { x: 3, y: 4 }, axes: [{ n: 1 }] });
      expect(outline(source)).to.deep.equal(['HomeOrWork: x, y', 'Axis: n', 'Doc: home, work, axes']);
    });

    it('called what its keys have in common, and with the optional fields of each', async () => {
      const address = { street: 'a', city: 'b' };
      const source = await of(
        { billingAddress: address, old: { mail_addresses: [address] } },
        { billingAddress: { ...address, floor: 1 } },
      );
      expect(outline(source)[0]).to.equal('Address: street, city, floor?');
      expect(outline(source)).to.have.length(3);
    });

    it('but not for other types, or at the cost of a required field', async () => {
      const source = await of({ one: { x: 1, y: 1 }, two: { x: 'a', y: 1 }, six: { x: 1, y: 1, z: 1 } });
      expect(outline(source)).to.deep.equal(['One: x, y', 'Two: x, y', 'Six: x, y, z', 'Doc: one, two, six']);
    });

    it("with its holder's name where its own is taken, or says too little", async () => {
      const source = await of({
        _id: { a: 1 },
        date: { b: 1 },
        user: { tag: { c: 1 } },
        tag: { d: 1 },
        名: { e: 1 },
      });
      expect(outline(source).map((line) => line.split(':')[0])).to.have.members([
        'DocId',
        'DocDate',
        'User',
        'UserTag',
        'Tag',
        'DocPart',
        'Doc',
      ]);
    });

    it('at every level of a tree', async () => {
      const source = await of(THREAD);
      expect(outline(source)).to.deep.equal(['Comment: text, replies?', 'Doc: _id, comments']);
      expect(source).to.include('@BsonField([() => Comment]) replies?: Comment[];');
      expect(outline(await of({ n: 1, next: { n: 2, next: null } }))).to.deep.equal(['Doc: n, next']);
    });

    it('but takes no likeness for a tree', async () => {
      const source = await of({ id: 1, name: 'a', owner: { id: 2, name: 'b' } }, { id: 3, name: 'c' });
      expect(outline(source)).to.deep.equal(['Owner: id, name', 'Doc: id, name, owner?']);
    });
  });

  describe('has a hierarchy', () => {
    it("where a mapper's tag predicts the keys", async () => {
      const source = await of(...PETS);
      expect(outline(source)).to.deep.equal([
        'Doc: _id, _t, name',
        'Cat extends Doc: lives',
        'Dog extends Doc: breed',
      ]);
      expect(source).to.include("@BsonType({ discriminatorKey: '_t' })\nexport abstract class Doc");
      expect(source).to.include("@BsonType({ discriminator: 'Cat' })\nexport class Cat");
    });

    it('whose base class reads the documents without a tag', async () => {
      const source = await of(
        { sum: 1 },
        { sum: 1, pan: 'a', _class: 'com.shop.Card' },
        { sum: 1, iban: 'b', _class: 'com.shop.Bank' },
      );
      expect(outline(source)).to.deep.equal([
        'Doc: sum, _class?',
        'Card extends Doc: pan',
        'Bank extends Doc: iban',
      ]);
      expect(source).to.include('export class Doc').and.include('Those of the base class are written first');
    });

    it('for polygons and multipolygons, at the root or nested', async () => {
      expect(outline(await of(...GEOMETRIES))[1]).to.equal('Polygon extends Doc: coordinates');
      const source = await of(...GEOMETRIES.map((geometry) => ({ type: 'Feature', geometry })));
      expect(outline(source)).to.deep.equal([
        'Geometry: type',
        'Polygon extends Geometry: coordinates',
        'MultiPolygon extends Geometry: coordinates',
        'Doc: type, geometry',
      ]);
      expect(source).to.include('coordinates!: number[][][];').and.include('coordinates!: number[][][][];');
    });

    it('by the one of several keys that predicts a nested shape', async () => {
      const events = times(200, (n) => ({
        deviceType: n % 3 ? 'phone' : 'desk',
        category: `c${n}`,
        ...(n % 2 ? { type: 'click', data: { x: 1 } } : { type: 'PAGE_VIEW', data: { url: 'a' } }),
        ...(n % 7 === 0 && { note: 'a' }),
      }));
      expect(outline(await of(...events)).slice(2)).to.deep.equal([
        'Doc: deviceType, category, type, note?',
        'PageViewDoc extends Doc: data',
        'ClickDoc extends Doc: data',
      ]);
    });

    it('for all levels of a tree of tagged nodes', async () => {
      expect(outline(await of(...FORMULAS))).to.deep.equal([
        'Formula: op',
        'SumFormula extends Formula: terms',
        'LiteralFormula extends Formula: value',
        'NegationFormula extends Formula: of',
        'Doc: _id, formula',
      ]);
    });

    it('but none from a key that predicts nothing, or does by chance', async () => {
      const orders = fc.record(
        {
          type: fc.constantFrom('a', 'b', 'c'),
          status: fc.constantFrom('new', 'paid'),
          x: fc.nat(),
          y: fc.nat(),
        },
        { requiredKeys: ['type', 'status'] },
      );
      for (const numRuns of [2, 3, 4, 5, 6, 8, 12, 20, 200])
        expect(await of(...fc.sample(orders, { seed: numRuns, numRuns }))).not.to.include('extends');
      expect(await of({ type: 'a', x: 1 }, { type: 'b' })).not.to.include('extends');
      expect(await of({ _t: 'A', x: 1 }, { _t: 'B', x: 2 })).not.to.include('extends');
    });

    it('nor from a state, which an instance must be able to leave', async () => {
      const orders = times(40, (n) => (n % 2 ? { status: 'new' } : { status: 'sent', parcel: n }));
      expect(outline(await of(...orders))).to.deep.equal(['Doc: status, parcel?']);
    });

    it('nor where some document has no tag that a class could have', async () => {
      expect(await of(...PETS, { _t: null })).not.to.include('extends');
    });

    it('nor where it would leave no room for the fields', async () => {
      const source = await of(...CROWDED, ...times(60, (n) => ({ _t: `T${n}`, k0: n % 2 ? 'a' : true })), {
        last: 1,
      });
      expect(outline(source)).to.have.length(1);
      expect(source).to.include('k199?: number').and.include('last?: number');
    });
  });

  it('comments on strings that look like an enum, and lets none out of the comment', async () => {
    const source = await of(
      ...times(20, (n) => ({ state: n % 2 ? 'new' : "a'\n\u2028", name: `n${n}`, mail: `a@${n % 2}.org` })),
    );
    expect(source.match(/Looks like.*\n.*/g)).to.deep.equal([
      String.raw`Looks like t.enum(['a\'\u000a\u2028', 'new']).` +
        '\n  @BsonField(t.string, { required: true }) state!: string;',
    ]);
    expect(await of({ state: 'new' }, { state: 'paid' })).not.to.include('t.enum');
  });

  it('finds the key order that all documents agree with, and comments where there is none', async () => {
    const agreed = await of({ c: 1 }, { a: 1 }, { b: 1, c: 1 }, { a: 1, b: 1 });
    expect(outline(agreed)).to.deep.equal(['Doc: a?, b?, c?']);
    expect(agreed).not.to.include('order');
    expect(await of(...IDS)).to.match(/disagree on the order.*\n.*\nexport class DocId/);
  });

  describe('of several collections', () => {
    const address = { street: 'a', city: 'b' };
    const RUNS = [
      { namespace: 'shop.orders', documents: [serialize({ _id: 1, address })] },
      { namespace: 'shop.order_entries', documents: [serialize({ _id: 1, address })] },
      { namespace: 'shop.orders', documents: [serialize({ _id: 2 })] },
      { namespace: 'old.orders', documents: [] },
    ];
    const from = (source: string, ...args: string[]) =>
      printed(infer, ['infer', join(shell.folder, source), ...args], []);
    before(() => {
      shell.save('all.archive', archiveOf(RUNS).bytes);
      mkdirSync(join(shell.folder, 'dump/shop'), { recursive: true });
      shell.save("dump/shop/1 it's.bson", serialize({ a: 1 }));
      shell.save('dump/shop/people.bson', serialize({ b: 1 }));
    });

    it('has a class for each, with its collection, and one for a shape that they share', async () => {
      const source = await from('all.archive');
      expect(outline(source)).to.deep.equal([
        'Address: street, city',
        'Order: _id, address?',
        'OrderEntry: _id, address',
        'OldOrder:',
      ]);
      expect(source).to.include(
        "// From 2 documents in the database 'shop'.\n@BsonType({ collection: 'orders' })\nexport class Order {",
      );
      expect(await from('dump'))
        .to.include("@BsonType({ collection: 'people' })\nexport class Person {")
        .and.include("@BsonType({ collection: '1 it\\'s' })\nexport class Shop1ItS {");
    });

    it('takes --name for one of them only', async () => {
      expect(await from('all.archive', '--collection', 'shop.orders', '--name', 'Sale')).to.include(
        "@BsonType({ collection: 'orders' })\nexport class Sale {",
      );
      expect(await from('all.archive', '--name', 'Sale').catch(String)).to.include('there are 3 collections');
    });
  });

  it('compiles under strict, passes check, and writes back every document of a random dump with the same values and types, and the same _id', async () => {
    const nested = (depth: number): object =>
      depth === 0 ? { n: new Double(1) } : { a: [nested(depth - 1)] };
    const wide = Object.fromEntries(
      Array.from({ length: 400 }, (_, index) => [`k${index}`, new Double(index)]),
    );
    const dumps = [
      ...fc.sample(fc.array(storedDocuments, { minLength: 1, maxLength: 25, size: 'max' }), {
        ...SEEDED,
        numRuns: 40,
      }),
      [serialize(nested(30)), serialize({ ...wide, wide }), marshal({ far: new DatetimeMS(9e15) })],
      ...fc.sample(structuredDumps, { ...SEEDED, numRuns: 30 }),
      ...[PETS, GEOMETRIES, IDS, [THREAD], FORMULAS, [nested(55)]].map((dump) =>
        dump.map((each) => serialize(each)),
      ),
      [DEPRECATED, serialize({ u: 1, p: null })],
    ];
    const sources: string[] = [];
    for (const [index, dump] of dumps.entries()) sources.push(await inferred(`doc${index}`, dump));
    sources.forEach((source, index) => shell.save(`doc${index}.ts`, source));
    for (const feature of [' extends ', '() => ', 't.enum', 'disagree'])
      expect(sources.filter((source) => source.includes(feature)).length, feature).to.be.above(4);
    const runs = dumps.slice(40, 50).map((documents, index) => ({ namespace: `db${index}.docs`, documents }));
    shell.save('many.archive', archiveOf(runs).bytes);
    shell.save('many.ts', await printed(infer, ['infer', join(shell.folder, 'many.archive')], []));
    shell.save(
      'tsconfig.json',
      JSON.stringify({
        extends: join(ROOT, 'tsconfig.json'),
        compilerOptions: { noEmit: true },
        include: ['*.ts'],
      }),
    );
    const { status, stdout } = await shell.run('tsc -p .');
    expect(status, stdout.slice(0, 2000)).to.equal(0);

    for (const [index, dump] of dumps.entries()) {
      const stem = join(shell.folder, `doc${index}`);
      shell.save(`doc${index}.cjs`, `module.exports = require('./doc${index}.ts');`);
      expect(await printed(check, ['check', `${stem}.bson`, '--module', `${stem}.cjs`])).to.match(
        new RegExp(`^${dump.length} documents?, and all fit Doc\n$`),
      );
      const { Doc } = require(`${stem}.ts`);
      for (const bytes of dump) expectWrittenBack(bytes, Doc);
    }
    const many = require(join(shell.folder, 'many.ts'));
    for (const [index, { documents }] of runs.entries())
      for (const bytes of documents) expectWrittenBack(bytes, many[index === 0 ? 'Doc' : `Db${index}Doc`]);
  }).timeout(60_000);
});
