import type { ClientSession, Collection } from 'mongodb';
import type { Document } from '../../values/document.js';
import type { Fault } from '../../wire/fault.js';
import { toEncodeError } from '../../wire/report.js';
import { AS_OBJECTS } from '../driver/raw.js';
import type { Options } from '../translate/options.js';
import type { Attempt } from '../tracking/transactions.js';
import type { StoredUpdate } from '../translate/stored-update.js';

/** One update or replacement as it is sent, whether alone or in a batch. */
export interface Statement {
  readonly filter: Document;
  /** Exactly one of these two is set. */
  readonly update?: StoredUpdate;
  readonly replacement?: Document;
  /** What it changes of the options that it was given. */
  readonly options?: Options;
  /** Set if it was meant as an upsert, but must not insert: what is wrong if it matches nothing. */
  readonly refusal?: Fault;
  /** Filters that must match nothing before it is sent, and what is wrong otherwise. */
  readonly preconditions?: readonly { readonly filter: Document; readonly fault: Fault }[];
  /** Is told once the instance that it holds has been stored, and the `_id` if that was inserted. */
  readonly onWritten?: (attempt: Attempt | undefined, upsertedId?: unknown) => void;
  /** Is told instead if that may or may not have happened. */
  readonly onUnconfirmed?: (attempt: Attempt | undefined) => void;
}

/** Under any other collation, a guard would take "a" for the "A" that was read. */
export const BYTEWISE = { collation: { locale: 'simple' } } as const;

/** Whether the server will not say what a write has matched. A transaction has a write concern of its own. */
export function isUnacknowledged(native: Collection, { writeConcern, session }: Options): boolean {
  const isInTransaction = (session as ClientSession | undefined)?.inTransaction();
  return !isInTransaction && (Object(writeConcern).w ?? native.writeConcern?.w) === 0;
}

/** `options` are those that the statement is sent with. */
export async function checkPreconditions(
  native: Collection,
  { preconditions = [] }: Statement,
  options: Options,
  index?: number,
): Promise<void> {
  const { session, collation, let: variables } = options;
  const reading = {
    session,
    collation,
    let: variables,
    readPreference: 'primary',
    projection: { _id: 1 },
    ...AS_OBJECTS,
  } as Options;
  for (const { filter, fault } of preconditions)
    if (await native.findOne(filter, reading))
      throw toEncodeError(fault, index, index === undefined ? 'update' : 'operation');
}
