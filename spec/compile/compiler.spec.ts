import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { serialize } from 'bson';
import { CodecOptions, EncodeError, TypeRegistry, marshal, t, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import { classWith, make } from '../support/box';
import { hex } from '../support/bytes';
import { expectError } from '../support/errors';

/** What is printed to the console's error stream during `run`. */
function printedBy(run: () => void, debug = '1') {
  const [{ error }, { env }, printed] = [console, process, [] as string[]];
  console.error = (text) => printed.push(text);
  process.env = { ...env, BSON_MAPPER_DEBUG: debug };
  try {
    run();
  } finally {
    console.error = error;
    process.env = env;
  }
  return printed;
}

describe('the compiler', () => {
  const use = (type, options?) => unmarshal(marshal(make(type, { n: 1 }), options), type, options);
  const newClass = () => classWith({ n: t.int32 });

  it('prints its code, indented, only under BSON_MAPPER_DEBUG', () => {
    const [writer, reader, ...more] = printedBy(() => use(newClass()));
    expect(writer).to.match(/writes Sample.*\nfunction.*\n {2}\S/);
    expect(reader).to.match(/reads Sample.*\nfunction.*\n {2}\S/);
    expect(more).to.deep.equal([]);
    expect(printedBy(() => use(newClass()), '')).to.deep.equal([]);
  });

  it('generates the code for one kind of array once', () => {
    const options = { maxDepth: 77 };
    const labels = printedBy(() => {
      for (const type of [classWith({ a: [t.int32], b: [t.int32] }), classWith({ a: [t.int32] })])
        unmarshal(marshal(make(type, { a: [1] }), options), type, options);
    }).map((source) => source.match(/(reads|writes) (Sample|an array)/)![0]);
    expect(labels).to.deep.equal([
      'writes Sample',
      'writes an array',
      'reads Sample',
      'reads an array',
      'writes Sample',
      'reads Sample',
    ]);
  });

  it('refuses a function that has the prototype of a class, as the plain engine does', () => {
    const inner = newClass();
    const instance = make(classWith({ inner }), { inner: Object.setPrototypeOf(() => {}, inner.prototype) });
    for (const compile of [true, false])
      expectError(() => marshal(instance, { compile }), EncodeError, {
        code: 'TYPE_MISMATCH',
        path: ['inner'],
      });
  });

  it('generates nothing with compile: false', () => {
    expect(printedBy(() => use(newClass(), { compile: false }))).to.deep.equal([]);
  });

  it('compiles once for equal options, however they are spelled', () => {
    const type = newClass();
    const codec = { type: URL, encode: String };
    const spell = () => ({ maxDepth: 50, typeRegistry: new TypeRegistry([codec]) });
    expect(printedBy(() => use(type, spell()))).to.have.length(2);
    const again = () => {
      for (let maxDepth = 1; maxDepth < 10; maxDepth++) marshal({}, { maxDepth });
      use(type, spell());
      use(type, { exactTypes: false, naming: undefined, ...spell() });
      use(type, new CodecOptions(spell()));
    };
    expect(printedBy(again)).to.deep.equal([]);
    expect(printedBy(() => use(type, { ...spell(), naming: 'lowercase' }))).to.have.length(2);
  });

  it('is done without where the host forbids generating code', () => {
    const program = `
      const { defineType, marshal, t, unmarshal } = require('./src/index.ts');
      const Box = defineType(class {}, { n: t.int64 });
      console.log(marshal(unmarshal(marshal({ n: 1 }), Box)).toString('hex'));
      try { unmarshal(marshal({ n: 'x' }), Box); } catch (error) { console.log(error.code, error.offset); }`;
    const flags = ['--disallow-code-generation-from-strings', '--require', 'tsx/cjs', '--eval', program];
    const output = execFileSync(process.execPath, flags, {
      cwd: join(__dirname, '../..'),
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '0' },
    });
    expect(output).to.equal(`${hex(serialize({ n: 1n }))}\nTYPE_MISMATCH 7\n`);
  });
});
