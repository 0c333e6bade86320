import { type Document, calculateObjectSize, deserialize, serialize } from 'bson';
import { bson } from '../contenders/bson';
import { classTransformer } from '../contenders/class-transformer';
import type { Contender, Format, Mapping } from '../contenders/contender';
import { deepkit } from '../contenders/deepkit';
import { json } from '../contenders/json';
import { mongoose } from '../contenders/mongoose';
import { ours, oursUncompiled } from '../contenders/ours';
import { verified } from '../harness/comparison';
import { type Flags, select } from '../harness/flags';
import { assertSame } from '../model/assert-same';
import { deep } from '../workloads/deep';
import { nested } from '../workloads/nested';
import { numbers } from '../workloads/numbers';
import { order } from '../workloads/order';
import { small } from '../workloads/small';
import { sparse } from '../workloads/sparse';
import { text } from '../workloads/text';
import type { Workload } from '../workloads/workload';
import type { Suite } from './suite';

export const CONTENDERS: Contender[] = [
  ours,
  oursUncompiled,
  bson,
  classTransformer,
  mongoose,
  deepkit,
  json,
];
export const WORKLOADS = [small, nested, deep, order, numbers, text, sparse];
export const DIRECTIONS = [
  { name: 'decode', task: decoding },
  { name: 'encode', task: encoding },
];

/** Documents with a declared shape: from bytes to instances of classes, and back. */
export function classesSuite(flags: Flags): Suite {
  const contenders = select(CONTENDERS, flags.contender);
  const workloads = select(WORKLOADS, flags.workload);

  // One mapping serves both directions, as one class would in an application.
  const lineUp = workloads.map((workload) => ({
    workload,
    entrants: contenders.map(({ format, map }) => ({ format, mapping: map(workload.shape) })),
  }));

  return {
    legend: [...contenders, ...workloads.map(describe)],
    comparisons: select(DIRECTIONS, flags.direction).map(({ name, task }) => ({
      title: name,
      contenders: contenders.map((contender) => contender.name),
      rows: lineUp.map(({ workload, entrants }) => ({
        workload: workload.name,
        cells: entrants.map(({ format, mapping }) => task(workload.documents, format, mapping)),
      })),
    })),
  };
}

function decoding<Stored>(documents: readonly Document[], format: Format<Stored>, mapping: Mapping<Stored>) {
  return verified(() => ({
    inputs: documents.map(format.write),
    run: mapping.decode,
    check(value, index) {
      if (mapping.unwrap) assertSame(mapping.unwrap(value), documents[index]);
      else assertSame(value, mapping.hold(documents[index]));
    },
  }));
}

function encoding<Stored>(documents: readonly Document[], format: Format<Stored>, mapping: Mapping<Stored>) {
  return verified(() => ({
    inputs: documents.map((document) => mapping.hold(privateCopy(document))),
    run: mapping.encode,
    check: (stored, index) =>
      assertSame(format.read(stored as Stored), format.read(format.write(documents[index]))),
  }));
}

/** A copy that no other contender has touched, with flat strings whichever way the source made them. */
function privateCopy(document: Document): Document {
  return deserialize(serialize(document));
}

function describe({ name, description, documents }: Workload) {
  const total = documents.reduce((sum, document) => sum + calculateObjectSize(document), 0);
  const size = Math.round(total / documents.length);
  return { name, description: `${documents.length} x ${size} bytes: ${description}` };
}
