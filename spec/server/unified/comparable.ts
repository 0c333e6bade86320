import { BSON, type Document } from 'mongodb';

/** What is new in each run: a generated id, the number that a test asks of `$rand`, and that of a lost connection. */
const VARYING = /(?<="\$oid":")\w{24}|(?<="rand":\{"\$numberDouble":")[^"]+|(?<="connection )\d+/g;

/** The value as canonical Extended JSON, which tells every BSON type apart. */
export function comparable(value: unknown): any {
  const bytes = BSON.serialize({ value }, { ignoreUndefined: true });
  const text = BSON.EJSON.stringify(BSON.deserialize(bytes, { promoteValues: false }), { relaxed: false });
  return JSON.parse(text.replaceAll(VARYING, 'varying')).value;
}

/** The fields of a command or a reply whose values belong to one session, cursor or moment. */
const PASSING = new Set(['lsid', 'txnNumber', 'getMore', '$clusterTime', 'operationTime']);

export function comparableMessage(message: Document) {
  const entries = Object.entries(message).map(([key, value]) => [key, PASSING.has(key) ? 'present' : value]);
  return comparable(Object.fromEntries(entries));
}

export function comparableError(error: any) {
  const { message, code, codeName, errInfo, keyValue, errorLabels, errorResponse, writeErrors, result } =
    error;
  return {
    class: error.constructor.name as string,
    ...comparable({ message, code, codeName, errInfo, keyValue, errorLabels, writeErrors, result }),
    response: errorResponse && comparableMessage(errorResponse),
  };
}
