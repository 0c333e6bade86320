import assert from 'node:assert/strict';
import { inspect } from 'node:util';
import { serialize } from 'bson';
import {
  BsonMapperError,
  RawDocument,
  SchemaError,
  bsonToJson,
  fromEJSON,
  fromEJSONStream,
  marshal,
  toEJSON,
  toPlain,
  unmarshal,
  unmarshalAll,
  unmarshalStream,
  validate,
} from 'bson-mapper';
import { compileQuery, fromShellStream, toShell } from 'bson-mapper/query';
import fc from 'fast-check';
import { openArchive } from '../../src/cli/sources/archive';
import { archiveOf } from '../support/archives';
import { hex } from '../support/bytes';
import { storedSamples } from '../support/json-models';
import { EXACT, storedDocuments } from '../support/random-documents';
import { samples } from '../support/random-schemas';
import { type Roll, chunksOf, mutateBytes, mutateText, pick, rollFrom } from './mutate';

/** One input, and what must hold for it. */
interface Case {
  input: Uint8Array | string;
  check(): unknown;
}

/** Valid material to mutate. */
interface Stock {
  documents: Uint8Array[];
  classes: { type: any; bytes: Uint8Array }[];
}

/** The result, or the message of one of our errors. Any other error is a find. */
function outcomeOf<T>(run: () => T): { value?: T; error?: string } {
  try {
    return { value: run() };
  } catch (error) {
    if (!(error instanceof BsonMapperError) || error instanceof SchemaError) throw error;
    // These inputs have no hooks, so this code would be another error in disguise.
    assert.notEqual(error.code, 'HOOK_FAILED', error.message);
    return { error: `${error.code} ${error.message}` };
  }
}

async function drain(stream: (onError: (error: Error) => void) => AsyncIterable<RawDocument>) {
  const events: string[] = [];
  try {
    for await (const { bytes } of stream(({ message }) => events.push(message)))
      events.push((validate(bytes), hex(bytes)));
  } catch (error) {
    events.push(
      outcomeOf(() => {
        throw error;
      }).error!,
    );
  }
  return events;
}

const PADDING = serialize({ padding: new Uint8Array(17_000) }).subarray(4, -1);

/** Large input is read in place, where a read past its end would throw, and by generated code of its own. */
function enlarged(document: Uint8Array) {
  const large = Buffer.concat([document.subarray(0, 4), PADDING, document.subarray(4)]);
  large.writeInt32LE((large.readInt32LE() + PADDING.length) | 0);
  return large;
}

function walk(raw: RawDocument) {
  for (const [key, value] of raw) {
    assert.ok(raw.get(key));
    outcomeOf(() => value.unmarshal());
    if (value.type === 'object' || value.type === 'array') walk(new RawDocument(value.bytes));
  }
}

const printed = ({ documents }: Stock, roll: Roll, indent = 0) =>
  toEJSON(new RawDocument(pick(roll, documents)), {
    mode: pick(roll, ['canonical', 'relaxed', 'legacy'] as const),
    indent,
  });

export const TARGETS: Record<string, (stock: Stock, roll: Roll) => Case> = {
  bson({ documents, classes }, roll) {
    const { type, bytes } = pick(roll, classes);
    const mutated = mutateBytes(roll(3) > 0 ? bytes : pick(roll, documents), roll);
    const input = roll(10) === 0 ? enlarged(mutated) : mutated;
    const options = pick(roll, [
      {},
      {},
      EXACT,
      { unicodeDecodeErrorHandler: 'surrogateescape' } as const,
      { maxDepth: 3 },
    ]);
    const rewritten = (as: any, compile: boolean) => {
      const { value, error } = outcomeOf(() => unmarshal(input, as, { ...options, compile }) as object);
      if (error !== undefined) return error;
      const written = marshal(value!, { ...options, compile });
      validate(written, options);
      return hex(written);
    };
    return {
      input,
      check() {
        for (const as of [type, undefined]) assert.equal(rewritten(as, true), rewritten(as, false));
      },
    };
  },

  /** The direct route from stored bytes to JSON, against the plain engine's route through an instance. */
  json({ classes }, roll) {
    const { type, bytes } = pick(roll, classes);
    const mutated = mutateBytes(bytes, roll);
    const input = roll(10) === 0 ? enlarged(mutated) : mutated;
    const options = pick(roll, [{}, {}, { unicodeDecodeErrorHandler: 'replace' } as const, { maxDepth: 2 }]);
    const plain = { ...options, compile: false };
    return {
      input,
      check: () =>
        assert.deepEqual(
          outcomeOf(() => hex(bsonToJson(input, type, options))),
          outcomeOf(() =>
            hex(Buffer.from(JSON.stringify(toPlain(unmarshal<object>(input, type, plain), plain)))),
          ),
        ),
    };
  },

  raw({ documents }, roll) {
    const input = mutateBytes(pick(roll, documents), roll);
    return {
      input,
      check() {
        const { error } = outcomeOf(() => validate(input));
        const walked = outcomeOf(() => walk(new RawDocument(input)));
        const written = outcomeOf(() => hex(marshal(new RawDocument(input))));
        outcomeOf(() => inspect(new RawDocument(input)) + new RawDocument(input).lookup('a', 0, 'b')?.type);
        assert.equal(written.value, error === undefined ? hex(input) : undefined);
        if (error === undefined) assert.equal(walked.error, undefined);
      },
    };
  },

  streams(stock, roll) {
    const isText = roll(2) === 0;
    const records = Array.from({ length: 1 + roll(3) }, () =>
      isText ? printed(stock, roll, roll(2)) : mutateBytes(pick(roll, stock.documents), roll),
    );
    const text = () =>
      mutateText(roll(3) > 0 ? records.join(pick(roll, ['\n', '\r\n'])) : `[${records}]`, roll);
    const input = isText
      ? Buffer.from(text(), pick(roll, ['utf8', 'utf8', 'utf16le', 'latin1'] as const))
      : Buffer.concat(records as Buffer[]);
    const chunks = chunksOf(input, roll);
    const read = (source: Uint8Array[]) =>
      drain((onError) => (isText ? fromEJSONStream : unmarshalStream)(source, RawDocument, { onError }));
    return {
      input,
      async check() {
        assert.deepEqual(await read(chunks), await read([input]));
        if (!isText) outcomeOf(() => unmarshalAll(input));
      },
    };
  },

  /** However one line of a file is damaged, the lines around it arrive. */
  lines(stock, roll) {
    const lines = Array.from({ length: 4 }, () => printed(stock, roll));
    const expected = lines.map((line) => hex(fromEJSON(line, RawDocument).bytes));
    const at = roll(2);
    const damaged = mutateText(lines[at].slice(1, roll(2) === 0 ? undefined : roll(lines[at].length)), roll);
    // A lone brace begins an indented document, and zero bytes at the start show another encoding.
    lines[at] = `{ ${damaged.replaceAll(/[\n\r\0]/g, '')}`;
    const input = Buffer.from(lines.join(pick(roll, ['\n', '\r\n'])));
    const chunks = chunksOf(input, roll);
    return {
      input,
      async check() {
        const events = await drain((onError) => fromEJSONStream(chunks, RawDocument, { onError }));
        assert.deepEqual(events.slice(0, at), expected.slice(0, at));
        assert.deepEqual(events.slice(at - 3), expected.slice(at + 1));
      },
    };
  },

  /** However an archive is cut or damaged, what precedes that arrives, and no document changes unnoticed. */
  archive({ documents }, roll) {
    const runs = Array.from({ length: 1 + roll(4) }, () => ({
      namespace: pick(roll, ['a.b', 'a.c', '.oplog']),
      documents: Array.from({ length: roll(3) }, () => pick(roll, documents)),
    }));
    const { bytes: sound, ends } = archiveOf(runs);
    const isCut = roll(4) === 0;
    const input = isCut ? sound.subarray(0, 4 + roll(sound.length - 4)) : mutateBytes(sound, roll);
    // The command has seen the magic number before it calls the parser.
    sound.copy(input, 0, 0, 4);
    const chunks = chunksOf(input, roll);
    const read = (source: Uint8Array[]) =>
      drain(async function* (onError) {
        const archive = await openArchive(
          (async function* () {
            yield* source;
          })(),
        );
        for await (const { document } of archive.read(archive.collections, RawDocument, { onError }))
          yield document;
      });
    return {
      input,
      async check() {
        const events = await read([input]);
        assert.deepEqual(await read(chunks), events);
        const expected = runs.flatMap((run) => run.documents.map(hex));
        const intact = ends.filter((end) => sound.subarray(0, end).equals(input.subarray(0, end))).length;
        assert.deepEqual(events.slice(0, intact), expected.slice(0, intact));
        if (isCut) assert.match(events.slice(intact).join('\n'), /^MALFORMED .*cut short.*$/);
        else if (!/^[A-Z_]+ Cannot read the archive/.test(events.at(-1) ?? ''))
          assert.deepEqual(events, expected);
        else assert.ok(!sound.equals(input));
      },
    };
  },

  ejson(stock, roll) {
    const input = mutateText(printed(stock, roll), roll);
    return {
      input,
      check() {
        const { value } = outcomeOf(() => fromEJSON(input, RawDocument));
        if (value === undefined) return;
        JSON.parse(input.replace(/^\ufeff/, '').replaceAll(/NaN|\+?Infinity/g, '0'));
        validate(value.bytes);
        const text = outcomeOf(() => toEJSON(value, { mode: 'canonical' })).value;
        if (text !== undefined)
          assert.equal(hex(fromEJSON(text, RawDocument, { mode: 'canonical' }).bytes), hex(value.bytes));
      },
    };
  },

  /** Sound text gives back the bytes that it was printed from, and any text the same in whatever chunks. */
  exports(stock, roll) {
    const documents = Array.from({ length: 1 + roll(3) }, () => new RawDocument(pick(roll, stock.documents)));
    const records = documents.map((document) => toShell(document));
    const sound =
      roll(3) > 0 ? records.join(pick(roll, ['\n', '\r\n/* 2 */\r\n', ', // }\n'])) : `[${records},]`;
    const text = mutateText(sound, roll);
    const input = Buffer.from(text, pick(roll, ['utf8', 'utf8', 'utf16le'] as const));
    const chunks = chunksOf(input, roll);
    const read = (source: Uint8Array[]) =>
      drain((onError) => fromShellStream(source, RawDocument, { onError }));
    return {
      input,
      async check() {
        const events = await read(chunks);
        const isFresh = /(Date|Id|UUID|now)\(\)|new \w*(Date|Id|UUID)(?!\()/.test(text);
        if (!isFresh) assert.deepEqual(events, await read([input]));
        for (const event of events) assert.doesNotMatch(event, /reading the value threw/);
        // Such a key makes a Map, which no tool writes for a whole document.
        if (text === sound && !/new Map|\['\$\w+'\]:/.test(text))
          assert.deepEqual(
            events,
            documents.map(({ bytes }) => hex(bytes)),
          );
      },
    };
  },

  /** What is Extended JSON means the same to the reader of the shell's syntax. */
  dialects(stock, roll) {
    const input = mutateText(printed(stock, roll, roll(2)), roll);
    return {
      input,
      async check() {
        const { value } = outcomeOf(() => fromEJSON(input, RawDocument));
        if (value === undefined) return;
        assert.deepEqual(
          await drain((onError) => fromShellStream([input], RawDocument, { onError })),
          await drain((onError) => fromEJSONStream([input], RawDocument, { onError })),
        );
      },
    };
  },

  shell(stock, roll) {
    const input = mutateText(
      roll(4) > 0 ? toShell(new RawDocument(pick(roll, stock.documents))) : printed(stock, roll),
      roll,
    );
    const parameters =
      input.includes('$1') && roll(2) === 0 ? { $1: pick(roll, [1, 'a', '$a', { $gt: 1 }, [1], /x/]) } : {};
    return {
      input,
      check() {
        const { value } = outcomeOf(() => compileQuery(input).bind(parameters));
        const bytes = value && outcomeOf(() => marshal({ value })).value;
        if (bytes === undefined) return;
        validate(bytes);
        const text = outcomeOf(() => toShell(new RawDocument(bytes))).value;
        if (text !== undefined) assert.equal(hex(marshal(compileQuery(text).bind())), hex(bytes));
      },
    };
  },
};

function classesFor(target: string, seed: number): Stock['classes'] {
  const run = { seed, numRuns: 20 };
  if (target === 'json')
    return fc
      .sample(storedSamples, run)
      .flatMap(({ type, documents }) => documents.map((bytes) => ({ type, bytes })));
  if (target !== 'bson') return [];
  return fc
    .sample(samples, run)
    .flatMap(({ type, pairs }) => pairs.map(({ stored }) => ({ type, bytes: serialize(stored) })));
}

/** Runs `cases` inputs from one seed, and throws at the first find with all that is needed to run it again. */
export async function fuzz(target: string, seed: number, cases: number) {
  const stock = {
    documents: fc.sample(storedDocuments, { seed, numRuns: 100 }),
    classes: classesFor(target, seed),
  };
  const roll = rollFrom(seed);
  const sound = serialize({ a: 'b' });
  for (let index = 0; index < cases; index++) {
    const { input, check } = TARGETS[target](stock, roll);
    try {
      await check();
      // Whatever went wrong, the next call works.
      assert.equal(hex(marshal(unmarshal(sound))), hex(sound));
    } catch (cause) {
      const shown = typeof input === 'string' ? JSON.stringify(input) : hex(input);
      throw new Error(
        `--target ${target} --seed ${seed}, case ${index}: ${shown}\n${(cause as Error).message}`,
        { cause },
      );
    }
  }
}
