import type { AnyBulkWriteOperation, BulkWriteResult, Collection, MongoBulkWriteError } from 'mongodb';
import type { Fault } from '../../wire/fault.js';
import { toEncodeError } from '../../wire/report.js';
import type { Options } from '../translate/options.js';
import { isUnacknowledged } from './statement.js';

const COUNTS = ['insertedCount', 'matchedCount', 'modifiedCount', 'deletedCount', 'upsertedCount'] as const;
const RAW_COUNTS = ['nInserted', 'nMatched', 'nModified', 'nRemoved', 'nUpserted'] as const;

/**
 * A bulk write, in which the operations that have `refusals` must match. The server counts matches only for a whole
 * command, so each of those is sent on its own. `onDone` is given the result of all that was sent, whatever is thrown.
 */
export async function writeInParts(
  native: Collection,
  operations: readonly AnyBulkWriteOperation[],
  refusals: ReadonlyMap<number, Fault>,
  options: Options,
  onDone: (result: BulkWriteResult) => void,
): Promise<BulkWriteResult> {
  const cuts = [
    ...new Set([0, ...[...refusals.keys()].flatMap((index) => [index, index + 1]), operations.length]),
  ];
  const failures: unknown[] = [];
  let total: BulkWriteResult | undefined;
  for (let part = 0; part < Math.max(cuts.length - 1, 1); part++) {
    const start = cuts[part];
    let result: BulkWriteResult | undefined;
    try {
      result = await native.bulkWrite(operations.slice(start, cuts[part + 1]), options);
      const refusal = refusals.get(start);
      if (refusal && result.matchedCount === 0 && !isUnacknowledged(native, options))
        failures.push(toEncodeError(refusal, start, 'operation'));
    } catch (error) {
      failures.push(error);
      result = resultIn(error);
    }
    if (result !== undefined) total = total === undefined ? result : added(total, result, start);
    if (failures.length > 0 && (options.ordered !== false || result === undefined)) break;
  }
  if (total !== undefined) onDone(total);
  if (failures.length === 0) return total!;
  const [failure] = failures;
  const isPart = resultIn(failure) !== undefined && cuts.length > 2;
  throw isPart
    ? Object.assign(failure as object, { result: total, writeErrors: total!.getWriteErrors() })
    : failure;
}

/** An error of a bulk write holds the result of what was done. */
export function resultIn(error: unknown): BulkWriteResult | undefined {
  const { result } = Object(error) as Partial<MongoBulkWriteError>;
  return typeof result?.getRawResponse === 'function' ? result : undefined;
}

/** `total`, grown by the result of a `part` that began at the operation `start`. */
function added(total: BulkWriteResult, part: BulkWriteResult, start: number): BulkWriteResult {
  const [raw, rawPart] = [total.getRawResponse(), part.getRawResponse()];
  for (const count of COUNTS) Object.assign(total, { [count]: total[count] + part[count] });
  for (const count of RAW_COUNTS) raw[count] += rawPart[count];
  for (const ids of ['insertedIds', 'upsertedIds'] as const)
    for (const [index, id] of Object.entries(part[ids])) total[ids][start + Number(index)] = id;
  for (const list of ['insertedIds', 'upserted', 'writeErrors']) {
    for (const entry of rawPart[list]) {
      (entry.err ?? entry).index += start;
      raw[list].push(entry);
    }
  }
  raw.writeConcernErrors.push(...rawPart.writeConcernErrors);
  return total;
}
