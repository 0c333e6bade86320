import type { AnyBulkWriteOperation, BulkWriteResult, Collection } from 'mongodb';
import { describe } from '../../values/describe.js';
import { type PlainObject, isPlainObject } from '../../values/recognise.js';
import type { Fault } from '../../wire/fault.js';
import { KEEPING_SUBTYPES } from '../driver/bson-options.js';
import { type Mapping, sentOptions, translating } from '../mapping.js';
import { attemptOf } from '../tracking/transactions.js';
import { invalidQuery } from '../translate/operand.js';
import type { Options } from '../translate/options.js';
import { resultIn, writeInParts } from './bulk-parts.js';
import { Insertion } from './insertion.js';
import { replacement } from './replacement.js';
import { type Statement, checkPreconditions, isUnacknowledged } from './statement.js';
import { update } from './update.js';

type Result = Partial<
  Pick<BulkWriteResult, 'insertedIds' | 'upsertedIds' | 'matchedCount' | 'upsertedCount'>
>;

/** The writes of one call. All are converted before any is sent, and if one cannot be, none leaves a trace. */
export class Batch {
  /** Both by the index of their operation. */
  readonly #insertions: Insertion[] = [];
  readonly #statements = new Map<number, [statement: Statement, options: Options]>();
  readonly #undo: (() => void)[] = [];
  readonly #mapping: Mapping;
  readonly #native: Collection;
  readonly #options: Options;
  #updatesMany = false;

  constructor(mapping: Mapping, native: Collection, options: object | undefined) {
    this.#mapping = mapping.under(options);
    this.#native = native;
    this.#options = sentOptions(mapping, options);
  }

  async insertOne(value: unknown): Promise<object> {
    const insertion = this.#atomically(() => translating(undefined, () => this.#insertion(value, 0)));
    const attempt = attemptOf(this.#options.session);
    const result = await this.#native.insertOne(insertion.document, this.#options);
    insertion.onWritten(attempt);
    return { ...result, insertedId: insertion.id };
  }

  async insertMany(values: readonly unknown[]): Promise<object> {
    const documents = this.#each(
      values,
      'document',
      (value, index) => this.#insertion(value, index).document,
    );
    const settle = this.#settler();
    try {
      return settle(await this.#native.insertMany(documents, this.#options));
    } catch (error) {
      settle(resultIn(error) ?? {});
      throw error;
    }
  }

  async bulkWrite(given: readonly unknown[]): Promise<BulkWriteResult> {
    const operations = this.#each(given, 'operation', (operation, index) =>
      this.#operation(operation, index),
    );
    const refusals = new Map<number, Fault>();
    let options = this.#options;
    for (const [index, [statement, model]] of this.#statements) {
      if (statement.refusal) refusals.set(index, statement.refusal);
      if (model.upsert) options = { ...this.#options, ...KEEPING_SUBTYPES };
      if (!statement.preconditions?.length) continue;
      await checkPreconditions(this.#native, statement, { ...options, ...model }, index).catch((error) =>
        this.#abandon(error),
      );
    }
    return writeInParts(this.#native, operations, refusals, options, this.#settler());
  }

  /** Gives what tells the instances in a result that they are stored, and puts its ids into their declared type. */
  #settler(): <Given extends Result>(result: Given) => Given {
    const attempt = attemptOf(this.#options.session);
    return (result) => {
      const { insertedIds = {}, upsertedIds = {}, matchedCount = 0, upsertedCount = 0 } = result;
      this.#insertions.forEach((insertion, index) => {
        if (!(index in insertedIds)) return;
        insertedIds[index] = insertion.id;
        insertion.onWritten(attempt);
      });
      // The server does not say which statement matched, only how many documents did.
      const allMatched = !this.#updatesMany && matchedCount + upsertedCount === this.#statements.size;
      const mayHaveMatched = matchedCount > 0 || isUnacknowledged(this.#native, this.#options);
      for (const [index, [{ onWritten, onUnconfirmed }]] of this.#statements) {
        if (allMatched || index in upsertedIds) onWritten?.(attempt, upsertedIds[index]);
        else if (mayHaveMatched) onUnconfirmed?.(attempt);
      }
      for (const index in upsertedIds) upsertedIds[index] = this.#mapping.decodeId(upsertedIds[index]);
      return result;
    };
  }

  #each<T>(values: readonly unknown[], what: string, convert: (value: unknown, index: number) => T): T[] {
    if (!Array.isArray(values))
      throw new TypeError(`Expected an array of ${what}s, found ${describe(values)}`);
    return this.#atomically(() =>
      Array.from(values, (value, index) => translating(what, () => convert(value, index), index)),
    );
  }

  #atomically<T>(convert: () => T): T {
    try {
      return convert();
    } catch (error) {
      return this.#abandon(error);
    }
  }

  #abandon(error: unknown): never {
    for (const undo of this.#undo) undo();
    throw error;
  }

  #insertion(value: unknown, index: number): Insertion {
    const leavesIdToServer =
      this.#options.forceServerObjectId ?? this.#native.db.options?.forceServerObjectId;
    return (this.#insertions[index] = new Insertion(
      this.#mapping,
      value,
      this.#native,
      Boolean(leavesIdToServer),
      this.#undo,
    ));
  }

  #operation(operation: unknown, index: number): AnyBulkWriteOperation {
    const mapping = this.#mapping;
    const [[name, model] = [], ...surplus] = isPlainObject(operation) ? Object.entries(operation) : [];
    if (!isPlainObject(model) || surplus.length > 0) {
      throw invalidQuery(
        `expected one operation such as { insertOne: { document } }, found ${describe(operation)}`,
      );
    }
    if (name === 'insertOne')
      return { insertOne: { document: this.#insertion(model.document, index).document } };
    const filter = mapping.filter(model.filter);
    switch (name) {
      case 'replaceOne':
        return this.#changing(
          'updateOne',
          replacement(mapping, model.replacement, filter, model),
          model,
          index,
        );
      case 'updateOne':
      case 'updateMany':
        this.#updatesMany ||= name === 'updateMany';
        return this.#changing(name, update(mapping, model.update, filter, model, this.#native), model, index);
      case 'deleteOne':
        return { deleteOne: { ...mapping.options(model), filter } };
      case 'deleteMany':
        return { deleteMany: { ...mapping.options(model), filter } };
      default:
        throw invalidQuery(`there is no operation ${name}`);
    }
  }

  #changing(
    name: 'updateOne' | 'updateMany',
    statement: Statement,
    model: PlainObject,
    index: number,
  ): AnyBulkWriteOperation {
    const { filter, update: changes, replacement: document } = statement;
    const options = { ...this.#mapping.options(model), ...statement.options };
    this.#statements.set(index, [statement, options]);
    if (document !== undefined) return { replaceOne: { ...options, filter, replacement: document } };
    return { [name]: { ...options, filter, update: changes } } as object as AnyBulkWriteOperation;
  }
}
