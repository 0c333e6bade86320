import assert from 'node:assert/strict';
import { deserialize, serialize } from 'bson';
import { marshal, unmarshal } from '../../dist/index.js';
import { verified } from '../harness/comparison';
import { type Flags, select } from '../harness/flags';
import { UNTYPED } from '../workloads/untyped';
import type { Suite } from './suite';

// bson is asked for bigints as we give them, which spares it making Longs.
const CONTENDERS = [
  { decode: (bytes: Uint8Array) => unmarshal(bytes), encode: (document: object) => marshal(document) },
  {
    decode: (bytes: Uint8Array) => deserialize(bytes, { useBigInt64: true }),
    encode: (document: object) => serialize(document),
  },
];

/** Documents without a class, as plain objects. */
export function untypedSuite(flags: Flags): Suite {
  const workloads = select(UNTYPED, flags.workload);
  const [, reference] = CONTENDERS;
  const table = (
    title: string,
    cell: (
      contender: (typeof CONTENDERS)[number],
      stored: readonly Uint8Array[],
    ) => ReturnType<typeof verified>,
  ) => ({
    title,
    contenders: ['ours', 'bson'],
    rows: workloads.map(({ name, stored }) => ({
      workload: name,
      cells: CONTENDERS.map((contender) => cell(contender, stored)),
    })),
  });
  // Each contender encodes what it has decoded itself.
  return {
    legend: workloads,
    comparisons: [
      table('untyped decode', ({ decode }, stored) =>
        verified<unknown>(() => ({
          inputs: stored,
          run: decode as (input: unknown) => unknown,
          check: (document, index) =>
            assert.deepEqual(serialize(document as object), serialize(reference.decode(stored[index]))),
        })),
      ),
      table('untyped encode', ({ decode, encode }, stored) =>
        verified<unknown>(() => ({
          inputs: stored.map(decode),
          run: encode as (input: unknown) => unknown,
          check: (bytes, index) => assert.deepEqual(bytes, serialize(reference.decode(stored[index]))),
        })),
      ),
    ],
  };
}
