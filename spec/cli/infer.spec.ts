import { join } from 'node:path';
import { Double, serialize } from 'bson';
import { DatetimeMS, marshal, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { check } from '../../src/cli/check';
import { type Flags, parseFlags } from '../../src/cli/flags';
import { infer } from '../../src/cli/infer/infer';
import { flush } from '../../src/cli/output';
import { ROOT } from '../support/doc-samples';
import { EXACT, SEEDED, storedDocuments } from '../support/random-documents';
import { H, JAVA_TOKEN } from '../support/shop';
import { useShell, written } from './run';

/** `{ u: undefined, p: DBPointer }`, two deprecated types that `bson` cannot write. */
const DEPRECATED = Buffer.from(`1d0000000675000c7000020000006300${H}00`, 'hex');

/** What a command prints. It runs in this process, since there are many dumps. */
function printed(command: typeof infer, args: string[]) {
  return written(process.stdout, false, async () => {
    await command(parseFlags([...args, '--name', 'Doc']) as Flags);
    await flush();
  });
}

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
      '@BsonField([DocLine]) lines?: DocLine[];',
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

  it('compiles under strict, passes check, and writes back every document of a random dump with the same values and types', async () => {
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
      [DEPRECATED, serialize({ u: 1, p: null })],
    ];
    for (const [index, dump] of dumps.entries())
      shell.save(`doc${index}.ts`, await inferred(`doc${index}`, dump));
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
      // Chai compares Maps without regard to order, which a class does not keep.
      for (const bytes of dump)
        expect(unmarshal(marshal(unmarshal(bytes, Doc) as object), EXACT)).to.deep.equal(
          unmarshal(bytes, EXACT),
        );
    }
  }).timeout(60_000);
});
