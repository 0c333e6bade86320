import assert from 'node:assert/strict';
import { EJSON, ObjectId, deserialize, serialize } from 'bson';
import { RawDocument, fromEJSON, toEJSON, unmarshal } from '../../dist/index.js';
import { compileQuery, mql } from '../../dist/query.js';
import { type Comparison, verified } from '../harness/comparison';
import { UNTYPED } from '../workloads/untyped';
import type { Suite } from './suite';

const plain = (bytes: Uint8Array) => deserialize(bytes, { useBigInt64: true });
const assertSameBytes = (actual: unknown, expected: object) =>
  assert.deepEqual(serialize(actual as object), serialize(expected));

function ejsonTables(): Comparison[] {
  const parse = (text: string) => EJSON.parse(text, { relaxed: true, useBigInt64: true });
  // bson prints a large whole double as an int64, so the documents are those that survive its own round trip.
  const asPrinted = (document: object) => parse(canonical(document));
  const rows = (cells: (documents: object[]) => Comparison['rows'][number]['cells']) =>
    UNTYPED.map(({ name, stored }) => ({ workload: name, cells: cells(stored.map(plain).map(asPrinted)) }));
  const canonical = (document: object) => EJSON.stringify(document, { relaxed: false });
  return [
    {
      title: 'fromEJSON',
      contenders: ['ours', 'EJSON.parse'],
      rows: rows((documents) =>
        [(text: string) => fromEJSON(text), parse].map((run) =>
          verified(() => ({
            inputs: documents.map(canonical),
            run,
            check: (value, index) => assertSameBytes(value, documents[index]),
          })),
        ),
      ),
    },
    {
      title: 'toEJSON',
      contenders: ['ours', 'EJSON.stringify'],
      rows: rows((documents) =>
        [(document: object) => toEJSON(document, { mode: 'canonical' }), canonical].map((run) =>
          verified(() => ({
            inputs: documents,
            run,
            check: (text, index) => assertSameBytes(parse(text as string), documents[index]),
          })),
        ),
      ),
    },
  ];
}

function lookupTable(): Comparison {
  const bytes = serialize({ body: 'lorem ipsum '.repeat(175_000), head: { rev: 7 } });
  const lookups = [
    (input: Uint8Array) => new RawDocument(input).lookup('head', 'rev')!.unmarshal(),
    (input: Uint8Array) => unmarshal<{ head: { rev: number } }>(input).head.rev,
    (input: Uint8Array) => deserialize(input).head.rev,
  ];
  const cells = lookups.map((run) =>
    verified(() => ({ inputs: [bytes], run, check: (rev) => assert.equal(rev, 7) })),
  );
  return {
    title: 'one field',
    contenders: ['lookup', 'unmarshal', 'bson'],
    rows: [{ workload: 'beside 2 MB', cells }],
  };
}

function queryTable(): Comparison {
  const values = { id: new ObjectId('65f1c0de0000000000000001'), since: new Date(1.7e12), total: 100 };
  const expected = {
    customerId: values.id,
    status: { $in: ['confirmed', 'shipped'] },
    $or: [{ placedAt: { $gte: values.since } }, { total: { $gt: values.total } }],
  };
  const json = EJSON.stringify(expected);
  const text = `{ customerId: $1, status: { $in: ['confirmed', 'shipped'] }, $or: [{ placedAt: { $gte: $2 } }, { total: { $gt: $3 } }] }`;
  const makers = [
    ({ id, since, total }: typeof values) =>
      mql`{ customerId: ${id}, status: { $in: ['confirmed', 'shipped'] }, $or: [{ placedAt: { $gte: ${since} } }, { total: { $gt: ${total} } }] }`,
    ({ id, since, total }: typeof values) => compileQuery(text).bind({ $1: id, $2: since, $3: total }),
    () => EJSON.parse(json),
  ];
  const cells = makers.map((run) =>
    verified(() => ({ inputs: [values], run, check: (query) => assertSameBytes(query, expected) })),
  );
  return {
    title: 'a query',
    contenders: ['mql', 'compileQuery', 'EJSON.parse'],
    rows: [{ workload: '3 parameters', cells }],
  };
}

/** Extended JSON, raw lookups and query templates. */
export function textSuite(): Suite {
  return {
    legend: [{ name: 'Extended JSON', description: 'canonical, over the documents of the untyped suite' }],
    comparisons: [...ejsonTables(), lookupTable(), queryTable()],
  };
}
