import { inspect, isDeepStrictEqual } from 'node:util';
import { Binary, type Document } from 'bson';
import { hex } from '../../support/bytes';
import { Thing } from './things';

/** All that a caller and the server can tell of one call, as plain data. */
export interface Outcome {
  commands: { name: string }[];
  seen: unknown[];
  returned?: unknown;
  thrown?: { name: string; code?: unknown };
}

/** By row. */
export type Outcomes = Record<string, Outcome>;

export function summaryOf({ commands, seen, thrown }: Outcome) {
  const ending = thrown ? [thrown.name, thrown.code ?? []].flat().join(' ') : 'returns';
  const values = seen.length > 0 ? `${seen.length} values, ` : '';
  return `${commands.map(({ name }) => name).join(' ')}: ${values}${ending}`;
}

/** A line for each place in which the two differ. */
export function differences(mapped: any, expected: any, place: string): string[] {
  if (isDeepStrictEqual(mapped, expected)) return [];
  const areBoth = (kind: unknown) => mapped?.constructor === kind && expected?.constructor === kind;
  const keys = areBoth(Object) || areBoth(Array) ? Object.keys({ ...mapped, ...expected }) : [];
  const within = keys.flatMap((key) => differences(mapped[key], expected[key], `${place}.${key}`));
  const show = (value: unknown) => inspect(value, { breakLength: Infinity });
  return within.length > 0 ? within : [`${place} is ${show(mapped)}, not ${show(expected)}`];
}

/** A command's name, what makes it safe to send again, and a value that is passed on as it was given. */
export const commandData = (name: string, command: Document) => ({
  name,
  hasTxnNumber: 'txnNumber' in command,
  isInTransaction: command.autocommit === false,
  comment: command.comment,
  resumeAfter: command.pipeline?.[0]?.$changeStream?.resumeAfter,
});

/** These differ from one listener to the next. */
const OF_THE_LISTENER = new Set(['processId', 'counter', 'address', 'connectionGeneration']);

/**
 * `value` as plain data. The client's options choose the wrappers of what the driver reads, so those are taken off.
 * They have no say in a `Thing`, nor in an id on the mapped side: a wrapper there stays, and is a difference.
 */
export function dataOf(value: any, isMapped: boolean): unknown {
  const inner = (part: unknown) => dataOf(part, isMapped);
  const fields = (object: object, convert = inner) =>
    Object.fromEntries(
      Object.entries(object)
        .filter(([key, part]) => part !== undefined && !OF_THE_LISTENER.has(key))
        .map(([key, part]) => [key, convert(part)]),
    );

  if (typeof value === 'bigint') return Number(value);
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(inner);
  if (value instanceof Thing) return fields(value, (part) => (isWrapper(part) ? part : inner(part)));
  if (value instanceof RegExp) return String(value);
  if (value instanceof Uint8Array)
    return value.length === 16 && !isMapped ? `UUID ${hex(value)}` : hex(value);
  // The driver may have a copy of `bson` of its own.
  if (value._bsontype === 'Binary' && value.sub_type === Binary.SUBTYPE_UUID)
    return `UUID ${hex(value.value())}`;
  if (value._bsontype === 'Binary') return inner(value.value());
  if (value._bsontype === 'BSONRegExp') return `/${value.pattern}/${value.options}`;
  if (isWrapper(value)) return Number(value.toString());
  if (!(value instanceof Error)) return fields(value);
  const { name, code, errorLabels, message } = value as Document;
  return {
    ...fields(value),
    class: value.constructor.name,
    name,
    code: inner(code),
    errorLabels,
    message: message.replace(/connection \d+ to [\d.:]+/, 'the connection'),
  };
}

const isWrapper = (value: any) => ['Int32', 'Long', 'Double', 'BSONRegExp'].includes(value?._bsontype);
