import { type Document, calculateObjectSize, deserialize, serialize } from 'bson';
import { bson } from '../contenders/bson';
import { classTransformer } from '../contenders/class-transformer';
import { BSON_FORMAT, type Contender, type Mapping } from '../contenders/contender';
import { deepkit } from '../contenders/deepkit';
import { json } from '../contenders/json';
import { mongoose } from '../contenders/mongoose';
import { ours, oursUncompiled } from '../contenders/ours';
import { avsc, msgpackr } from '../contenders/own-formats';
import { type Comparison, verified } from '../harness/comparison';
import { type Flags, select } from '../harness/flags';
import { assertSame } from '../model/assert-same';
import { deep } from '../workloads/deep';
import { nested } from '../workloads/nested';
import { numbers } from '../workloads/numbers';
import { order, orderWithStringIds } from '../workloads/order';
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
  msgpackr,
  avsc,
];
export const WORKLOADS = [small, nested, deep, order, numbers, text, sparse];
export const DIRECTIONS = [
  { name: 'decode', task: decoding },
  { name: 'encode', task: encoding },
];

/** Documents with a declared shape: from bytes to instances of classes, and back. */
export function classesSuite(flags: Flags): Suite {
  const contenders = select(CONTENDERS, flags.contender);
  const workloads = select([...WORKLOADS, orderWithStringIds], flags.workload);
  // The same orders again would count twice in the means, so they have tables of their own.
  const groups = [
    workloads.filter((each) => each !== orderWithStringIds),
    workloads.filter((each) => each === orderWithStringIds),
  ];
  return {
    legend: [...contenders, ...workloads.map(describe)],
    comparisons: groups
      .filter((group) => group.length > 0)
      .flatMap((group) => compare(contenders, group, flags)),
  };
}

function compare(
  contenders: readonly Contender[],
  workloads: readonly Workload[],
  flags: Flags,
): Comparison[] {
  // One mapping serves both directions, as one class would in an application.
  const lineUp = workloads.map((workload) => ({
    workload,
    mappings: contenders.map(({ map }) => map(workload.shape)),
  }));
  return select(DIRECTIONS, flags.direction).map(({ name, task }) => ({
    title: name,
    contenders: contenders.map((contender) => contender.name),
    rows: lineUp.map(({ workload, mappings }) => ({
      workload: workload.name,
      cells: mappings.map((mapping) => task(workload.documents, mapping)),
    })),
  }));
}

function decoding(documents: readonly Document[], mapping: Mapping<any>) {
  const { format = BSON_FORMAT } = mapping;
  return verified(() => ({
    inputs: documents.map(format.write),
    run: mapping.decode,
    check(value, index) {
      if (mapping.unwrap) assertSame(mapping.unwrap(value), documents[index]);
      else assertSame(value, mapping.hold(documents[index]));
    },
  }));
}

function encoding(documents: readonly Document[], mapping: Mapping<any>) {
  const { format = BSON_FORMAT } = mapping;
  return verified(() => ({
    inputs: documents.map((document) => mapping.hold(privateCopy(document))),
    run: mapping.encode,
    check: (stored, index) =>
      assertSame(format.read(stored as Uint8Array), format.read(format.write(documents[index]))),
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
