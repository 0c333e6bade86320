import type { AnyBulkWriteOperation, Collection } from 'mongodb';
import { describe } from '../../values/describe.js';
import { isPlainObject } from '../../values/recognise.js';
import { KEEPING_SUBTYPES } from '../driver/bson-options.js';
import { type Mapping, sentOptions, translating } from '../mapping.js';
import type { Options } from '../translate/options.js';
import { invalidQuery } from '../translate/operand.js';
import { type Insertion, insertion, insertionAsIs, replacement, update } from './statements.js';

interface IdsByIndex {
  insertedIds?: Record<string, unknown>;
  upsertedIds?: Record<string, unknown>;
}

/** The writes of one call. All are converted before any is sent, and if one cannot be, none leaves a trace. */
export class Batch {
  /** The `_id` of each inserted document, by its index and in its declared type. */
  readonly #ids: unknown[] = [];
  readonly #undo: (() => void)[] = [];
  readonly #mapping: Mapping;
  readonly #native: Collection;
  readonly #options: Options;
  #upserts = false;

  constructor(mapping: Mapping, native: Collection, options: object | undefined) {
    this.#mapping = mapping.under(options);
    this.#native = native;
    this.#options = sentOptions(mapping, options);
  }

  /** What to send with the writes that have been converted. */
  get options(): Options {
    return this.#upserts ? { ...this.#options, ...KEEPING_SUBTYPES } : this.#options;
  }

  document(value: unknown): Insertion {
    return this.#atomically(() => translating(undefined, () => this.#insertion(value, 0)));
  }

  documents(values: readonly unknown[]): Insertion['document'][] {
    return this.#each(values, 'document', (value, index) => this.#insertion(value, index).document);
  }

  operations(operations: readonly unknown[]): AnyBulkWriteOperation[] {
    return this.#each(operations, 'operation', (operation, index) => this.#operation(operation, index));
  }

  /** Puts the ids in a result of the driver into their declared type. */
  declareIds<Result extends object>(result: Result): Result {
    const { insertedIds = {}, upsertedIds = {} } = result as IdsByIndex;
    this.#ids.forEach((id, index) => {
      if (index in insertedIds) insertedIds[index] = id;
    });
    for (const index in upsertedIds) upsertedIds[index] = this.#mapping.decodeId(upsertedIds[index]);
    return result;
  }

  /** For `catch`: an error of a bulk write holds the result of the part that was done. */
  readonly rethrow = (error: unknown): never => {
    const { result } = error as { result?: unknown };
    if (typeof result === 'object' && result !== null) this.declareIds(result);
    throw error;
  };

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
      for (const undo of this.#undo) undo();
      throw error;
    }
  }

  #insertion(value: unknown, index: number): Insertion {
    const leavesIdToServer =
      this.#options.forceServerObjectId ?? this.#native.db.options?.forceServerObjectId;
    const made = leavesIdToServer
      ? insertionAsIs(this.#mapping, value)
      : insertion(this.#mapping, value, this.#native, this.#undo);
    this.#ids[index] = made.id;
    return made;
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
    const selecting = { ...mapping.options(model), filter };
    if (model.upsert) this.#upserts = true;
    switch (name) {
      case 'replaceOne':
        return {
          replaceOne: { ...selecting, replacement: replacement(mapping, model.replacement, filter, model) },
        };
      case 'updateOne':
        return { updateOne: { ...selecting, ...update(mapping, model.update, filter, model, this.#native) } };
      case 'updateMany':
        return {
          updateMany: { ...selecting, ...update(mapping, model.update, filter, model, this.#native) },
        };
      case 'deleteOne':
        return { deleteOne: selecting };
      case 'deleteMany':
        return { deleteMany: selecting };
      default:
        throw invalidQuery(`there is no operation ${name}`);
    }
  }
}
