import { setTimeout as sleep } from 'node:timers/promises';
import type { MongoClientOptions } from 'mongodb';
import type { Exchange } from './primary';
import { BATCH_SIZE } from './replies';

/** What goes wrong in one call. */
export interface Fault {
  client?: MongoClientOptions;
  /** Gives the options for the call. */
  options?(controller: AbortController): object;
  inTransaction?: boolean;
  /** Answers in place of the healthy server, for the first `times` commands that `at` names. */
  strike?: { at: RegExp; times?: number; with(exchange: Exchange, controller: AbortController): unknown };
  /** Runs when the caller has been given `count` values. */
  afterValue?(count: number, controller: AbortController): unknown;
  /** A row that cannot be run, because it would not end on the bare driver. */
  without?: string;
  /** One row's commands and ending, as the driver specifications have them. It proves that the fault takes place. */
  shows: [row: string, summary: string];
}

const ANY = /./;
const GET_MORE = /^getMore$/;
const COMMIT = /^commitTransaction$/;
const WRITE = /^(insert|update|delete|findAndModify|createIndexes|dropIndexes|drop)$/;

const INSERT = 'MappedCollection insertOne';
const MODIFY = 'MappedCollection findOneAndUpdate';
const ITERATE = 'MappedFindCursor Symbol.asyncIterator';
const WATCH = 'MappedChangeStream next';

const INTERRUPTED = { code: 11602, codeName: 'InterruptedDueToReplStateChange', errmsg: 'stepping down' };

/** The label by which a server allows another try. */
function labelsFor({ name, command }: Exchange) {
  if (command.autocommit === false && !COMMIT.test(name)) return ['TransientTransactionError'];
  if (command.txnNumber !== undefined) return ['RetryableWriteError'];
  return name === 'getMore' ? ['ResumableChangeStreamError'] : [];
}

const stepDown = (exchange: Exchange) =>
  exchange.fail({ ...INTERRUPTED, errorLabels: labelsFor(exchange), topologyVersion: exchange.stepDown() });

const hangUp = (exchange: Exchange) => exchange.hangUp();

const failing = (code: number, codeName: string) => (exchange: Exchange) =>
  exchange.fail({ code, codeName, errmsg: codeName });

/** Statements of a batch fail one by one; other commands fail as a whole. */
function duplicateKey(exchange: Exchange) {
  const error = {
    code: 11000,
    errmsg: 'E11000 duplicate key',
    keyPattern: { name: 1 },
    keyValue: { name: 'a' },
  };
  if (!/^(insert|update|delete)$/.test(exchange.name)) return exchange.fail(error);
  exchange.succeed({ n: 0, upserted: [], writeErrors: [{ index: 0, ...error }] });
}

function abortAndReply(exchange: Exchange, controller: AbortController) {
  controller.abort();
  exchange.succeed();
}

const withSignal = ({ signal }: AbortController) => ({ signal });

const abortAfter = (values: number) => (count: number, controller: AbortController) =>
  count === values && controller.abort();

const TIMEOUT_MS = 1;
const withTimeout = () => ({ timeoutMS: TIMEOUT_MS });
const outlastTimeout = () => sleep(2 * TIMEOUT_MS);
const replyLate = (exchange: Exchange) => outlastTimeout().then(() => exchange.succeed());

const stepDowns = (mode: 'poll' | 'stream'): Record<string, Fault> => {
  const client = { serverMonitoringMode: mode };
  return {
    [`a step-down, with monitors that ${mode}`]: {
      client,
      strike: { at: ANY, with: stepDown },
      shows: [MODIFY, 'findAndModify findAndModify: returns'],
    },
    [`a step-down in the retry too, with monitors that ${mode}`]: {
      client,
      strike: { at: ANY, times: 2, with: stepDown },
      shows: [MODIFY, 'findAndModify findAndModify: MongoServerError 11602'],
    },
    [`a step-down in getMore, with monitors that ${mode}`]: {
      client,
      strike: { at: GET_MORE, with: stepDown },
      shows: [WATCH, 'aggregate getMore killCursors aggregate getMore: 6 values, returns'],
    },
  };
};

export const FAULTS: Record<string, Fault> = {
  'no fault': {
    // How these are written depends on the client's BSON options.
    options: () => ({ comment: { missing: undefined, code() {} } }),
    shows: [ITERATE, 'find getMore getMore: 5 values, returns'],
  },
  ...stepDowns('poll'),
  ...stepDowns('stream'),
  'a dropped connection': {
    strike: { at: ANY, with: hangUp },
    shows: [INSERT, 'insert insert: returns'],
  },
  'a dropped connection in getMore': {
    strike: { at: GET_MORE, with: hangUp },
    shows: [ITERATE, 'find getMore killCursors: 2 values, MongoNetworkError'],
  },
  'a lost cursor': {
    strike: { at: GET_MORE, with: failing(43, 'CursorNotFound') },
    shows: [ITERATE, 'find getMore killCursors: 2 values, MongoServerError 43'],
  },
  'an operation that is killed in getMore': {
    strike: {
      at: GET_MORE,
      with: (exchange) => exchange.fail({ code: 11601, errmsg: 'operation was interrupted' }),
    },
    // The driver takes this message for the end of its Node stream, and its emitter falls silent.
    without: 'MappedChangeStream on',
    shows: [ITERATE, 'find getMore killCursors: 2 values, MongoServerError 11601'],
  },
  'a duplicate key': {
    strike: { at: WRITE, with: duplicateKey },
    shows: [INSERT, 'insert: MongoServerError 11000'],
  },
  'a write-concern error': {
    strike: {
      at: WRITE,
      with: (exchange) =>
        exchange.succeed({
          writeConcernError: {
            code: 64,
            errmsg: 'waiting for replication timed out',
            errInfo: { wtimeout: true },
          },
        }),
    },
    shows: [MODIFY, 'findAndModify: MongoWriteConcernError 64'],
  },
  'a step-down while waiting for the write concern': {
    strike: {
      at: WRITE,
      with: (exchange) =>
        exchange.succeed({
          writeConcernError: INTERRUPTED,
          errorLabels: labelsFor(exchange),
          topologyVersion: exchange.stepDown(),
        }),
    },
    shows: [MODIFY, 'findAndModify findAndModify: returns'],
  },

  'an abort before the call': {
    options: () => ({ signal: AbortSignal.abort() }),
    shows: [ITERATE, ': AbortError 20'],
  },
  'an abort while the first batch is awaited': {
    options: withSignal,
    strike: { at: ANY, with: abortAndReply },
    shows: [ITERATE, 'find: AbortError 20'],
  },
  'an abort while getMore is awaited': {
    options: withSignal,
    strike: { at: GET_MORE, with: abortAndReply },
    shows: ['MappedFindCursor stream', 'find getMore: 2 values, AbortError 20'],
  },
  'an abort within a batch': {
    options: withSignal,
    afterValue: abortAfter(BATCH_SIZE + 1),
    shows: [ITERATE, 'find getMore killCursors: 3 values, AbortError 20'],
  },
  'an abort after a batch': {
    options: withSignal,
    afterValue: abortAfter(BATCH_SIZE),
    shows: [ITERATE, 'find killCursors: 2 values, AbortError 20'],
  },

  // Drivers 6.22 and 7.10 accept `timeoutMS` and ignore it. If a later one heeds it, `shows` fails.
  'a timeoutMS that passes before the first batch': {
    options: withTimeout,
    strike: { at: ANY, with: replyLate },
    shows: [ITERATE, 'find getMore getMore: 5 values, returns'],
  },
  'a timeoutMS that passes while getMore is awaited': {
    options: withTimeout,
    strike: { at: GET_MORE, with: replyLate },
    shows: [ITERATE, 'find getMore getMore: 5 values, returns'],
  },
  'a timeoutMS that passes after a batch': {
    options: withTimeout,
    afterValue: (count) => count === BATCH_SIZE && outlastTimeout(),
    shows: [ITERATE, 'find getMore getMore: 5 values, returns'],
  },
  "the server's time limit": {
    strike: { at: ANY, with: failing(50, 'MaxTimeMSExpired') },
    shows: [ITERATE, 'find: MongoServerError 50'],
  },

  'a transaction that is run again': {
    inTransaction: true,
    strike: { at: ANY, with: stepDown },
    shows: [MODIFY, 'findAndModify abortTransaction findAndModify commitTransaction: returns'],
  },
  'a transaction that is run again from getMore': {
    inTransaction: true,
    strike: { at: GET_MORE, with: stepDown },
    shows: [
      ITERATE,
      'find getMore killCursors abortTransaction find getMore getMore commitTransaction: 7 values, returns',
    ],
  },
  'a commit that is sent again': {
    inTransaction: true,
    strike: { at: COMMIT, with: stepDown },
    shows: [INSERT, 'insert commitTransaction commitTransaction: returns'],
  },
};
