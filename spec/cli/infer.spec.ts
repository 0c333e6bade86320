import { join } from 'node:path';
import { Double, serialize } from 'bson';
import { DatetimeMS, marshal, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { ModulePrinter } from '../../src/cli/infer/module';
import { Tallier } from '../../src/cli/infer/tally';
import { inspect } from '../../src/engine/decode';
import { DEFAULT_CODEC_OPTIONS } from '../../src/options/codec-options';
import { ROOT } from '../support/doc-samples';
import { EXACT, SEEDED, storedDocuments } from '../support/random-documents';
import { JAVA_TOKEN } from '../support/shop';
import { useShell } from './run';

function inferred(dump: Uint8Array[]) {
  const tallier = new Tallier();
  for (const bytes of dump)
    inspect({ type: 3, bytes }, DEFAULT_CODEC_OPTIONS, (reader, type) => tallier.add(reader, type));
  return new ModulePrinter('Doc', undefined).print(tallier.root);
}

describe('an inferred module', () => {
  const shell = useShell();
  const of = (...documents: object[]) => inferred(documents.map((document) => serialize(document)));

  it('has exact, optional and nullable fields, nested classes, unions and maps', () => {
    const source = of(
      { n: 1n, w: new Double(1), v: 'a', lines: [{ sku: 'a' }], by: { 2023: 1 } },
      { n: 2n, v: 1, w: null, by: { 2024: 2 } },
    );
    for (const line of [
      '@BsonField(t.int64, { required: true }) n!: bigint;',
      '@BsonField(t.double) w!: number | null;',
      '@BsonField(t.union(t.int32, t.string), { required: true }) v!: number | string;',
      '@BsonField([DocLine]) lines?: DocLine[];',
      '@BsonField(t.map(t.int32), { required: true }) by!: Map<string, number>;',
    ]) {
      expect(source).to.include(line);
    }
  });

  it("comments on a legacy UUID's byte order, and lets no key into the code", () => {
    expect(of({ u: JAVA_TOKEN })).to.match(/\/\/ A legacy UUID, whose byte order/);
    expect(of({ "'); run(); //\n": 1 })).to.include(
      String.raw`{ name: '\'); run(); //\u000a', required: true }) run!: number;`,
    );
  });

  it('compiles under strict, and writes back every document of a random dump with the same values and types', async () => {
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
    ];
    dumps.forEach((dump, index) => shell.save(`doc${index}.ts`, inferred(dump)));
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

    // Chai compares Maps without regard to order, which a class does not keep.
    dumps.forEach((dump, index) => {
      const { Doc } = require(join(shell.folder, `doc${index}.ts`));
      for (const bytes of dump)
        expect(unmarshal(marshal(unmarshal(bytes, Doc) as object), EXACT)).to.deep.equal(
          unmarshal(bytes, EXACT),
        );
    });
  }).timeout(60_000);
});
