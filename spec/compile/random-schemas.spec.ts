import { deepStrictEqual } from 'node:assert';
import { Double, deserialize, serialize } from 'bson';
import { DecodeError, EncodeError, marshal, unmarshal, validate } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { expectStored, hex } from '../support/bytes';
import { type Pair, samples } from '../support/random-schemas';

const SETTINGS = { seed: Number(process.env.BSON_SPEC_SEED ?? 1), numRuns: 150, endOnFailure: true };
const ENGINES = [{ compile: true }, { compile: false }];
const STRANGERS = [
  null,
  'text',
  '\ud800',
  1,
  1.5,
  -0,
  2n ** 40n,
  true,
  new Date(0),
  new Double(2),
  [],
  [null],
  {},
  { a: 1 },
];

/** Gives a whole number below `bound`. */
type Roll = (bound: number) => number;

function forAllSamples(check: (type, pair: Pair, roll: Roll) => void) {
  const property = fc.property(
    samples,
    fc.infiniteStream(fc.noBias(fc.nat()), { noHistory: true }),
    ({ type, pairs }, numbers) => {
      for (const pair of pairs) check(type, pair, (bound) => numbers.next().value % bound);
    },
  );
  fc.assert(property, SETTINGS);
}

/** Both engines must give the same result, or the same error of the class `allowed`. */
function expectAgreement(allowed: Function, run: (engine: object) => unknown) {
  const [compiled, plain] = ENGINES.map((engine) => {
    try {
      return { result: run(engine) };
    } catch (error: any) {
      // A cause is an exception of the library's own that was caught on the way, as no sample throws.
      if (!(error instanceof allowed) || error.cause !== undefined) throw error;
      const { code, path, offset, message } = error as DecodeError;
      return { code, path, offset, message };
    }
  });
  deepStrictEqual(compiled, plain);
  return compiled;
}

/** A hook's calls have a reader of their own, and so run the generated code that large input does. */
function inHook(run: () => void) {
  class Hooked {
    unmarshalBSON() {
      run();
    }
  }
  unmarshal(serialize({}), Hooked);
}

function expectSameRead(type, bytes: Uint8Array) {
  const read = () =>
    expectAgreement(DecodeError, (engine) => {
      const value = unmarshal<object>(bytes, type, engine);
      return { value, bytes: hex(marshal(value, engine)) };
    });
  const direct = read();
  inHook(() => deepStrictEqual(read(), direct));
  return direct;
}

/** A copy of a stored tree, with `change` applied to the entries of each document. */
function rearranged(stored, change: (entries: [string, unknown][]) => [string, unknown][]) {
  if (Array.isArray(stored)) return stored.map((item) => rearranged(item, change));
  if (!(stored instanceof Map)) return stored;
  return new Map(change([...stored].map(([key, value]) => [key, rearranged(value, change)])));
}

function shuffled<T>(items: T[], roll: Roll) {
  const result: T[] = [];
  for (const item of items) result.splice(roll(result.length + 1), 0, item);
  return result;
}

describe('over random schemas and values', () => {
  it('we write what bson writes, and each reads what the other wrote', () => {
    forAllSamples((type, { value, stored }) => {
      for (const engine of ENGINES) {
        const bytes = marshal(value, engine);
        expectStored(bytes, stored);
        expectStored(bytes, deserialize(bytes, { promoteValues: false }));
        deepStrictEqual(unmarshal(serialize(stored), type, engine), value);
      }
    });
  });

  it('the order of stored keys changes no value', () => {
    forAllSamples((type, { value, stored }, roll) => {
      const bytes = serialize(rearranged(stored, (entries) => shuffled(entries, roll)));
      for (const engine of ENGINES) deepStrictEqual(unmarshal(bytes, type, engine), value);
    });
  });

  it('the engines agree on keys that are missing, unknown, older or of another type', () => {
    const codes = new Set();
    forAllSamples((type, { stored }, roll) => {
      const changed = ([key, value]) => {
        const changes = [
          [],
          [[key, STRANGERS[roll(STRANGERS.length)]]],
          [
            [key, value],
            [`x${key}`, 1n],
          ],
          [[`old ${key}`, value]],
          [
            [`old ${key}`, 1],
            [key, value],
          ],
        ];
        return changes[roll(15)] ?? [[key, value]];
      };
      for (let round = 0; round < 3; round++) {
        const document = rearranged(
          stored,
          (entries) => (round === 0 ? shuffled(entries, roll) : entries).flatMap(changed) as never,
        );
        codes.add(expectSameRead(type, serialize(document)).code);
      }
    });
    expect([...codes]).to.include.members([undefined, 'REQUIRED', 'TYPE_MISMATCH', 'UNKNOWN_FIELD']);
  });

  it('the engines agree on damaged bytes, and read none that validate refuses', () => {
    const codes = new Set();
    forAllSamples((type, { stored }, roll) => {
      const intact = serialize(stored);
      for (let round = 0; round < 8; round++) {
        const bytes = Buffer.from(intact);
        const at = roll(bytes.length);
        bytes[at] = [0, roll(20), roll(256), bytes[at] + 1, bytes[at] - 1][roll(5)];
        const { code } = expectSameRead(type, bytes);
        // An array's keys are not read, so only `validate` would mind their encoding.
        if (code === undefined) validate(bytes, { unicodeDecodeErrorHandler: 'replace' });
        codes.add(code);
      }
    });
    expect([...codes]).to.include.members([undefined, 'MALFORMED', 'INVALID_UTF8']);
  });

  it('the engines agree on wrong values, and on where a limit is passed', () => {
    const codes = new Set();
    forAllSamples((type, { value, stored }, roll) => {
      const bytes = serialize(stored);
      for (const limits of [{ maxSize: 5 + roll(6) ** 3 }, { maxDepth: 1 + roll(3) }]) {
        codes.add(
          expectAgreement(EncodeError, (engine) => hex(marshal(value, { ...engine, ...limits }))).code,
        );
        expectAgreement(DecodeError, (engine) => unmarshal(bytes, type, { ...engine, ...limits }));
      }
      const spoiled = unmarshal<object>(bytes, type);
      const properties = Object.keys(spoiled);
      spoiled[properties[roll(properties.length)]] = STRANGERS[roll(STRANGERS.length)];
      codes.add(expectAgreement(EncodeError, (engine) => hex(marshal(spoiled, engine))).code);
    });
    expect([...codes]).to.include.members([undefined, 'MAX_SIZE', 'MAX_DEPTH', 'TYPE_MISMATCH']);
  });
});
