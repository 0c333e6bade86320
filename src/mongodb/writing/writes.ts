import type * as driver from 'mongodb';
import { RawDocument } from '../../raw/raw-document.js';
import type { RawValue } from '../../raw/raw-value.js';
import type { Document } from '../../values/document.js';
import { ELEMENT_TYPES } from '../../wire/element-type.js';
import { KEEPING_SUBTYPES, bsonOptionsOf } from '../driver/bson-options.js';
import { explains, restored } from '../driver/raw.js';
import { type Mapping, sentFilter, sentOptions, translating } from '../mapping.js';
import { returning } from '../reading/result-form.js';
import type { Options } from '../translate/options.js';
import { Batch } from './batch.js';
import { replacement, update } from './statements.js';

/** The writing calls of one collection, without their types. */
export class Writes {
  readonly #native: driver.Collection;
  readonly #mapping: Mapping;

  constructor(native: driver.Collection, mapping: Mapping) {
    this.#native = native;
    this.#mapping = mapping;
  }

  async insertOne(value: unknown, options: object | undefined): Promise<object> {
    const batch = new Batch(this.#mapping, this.#native, options);
    const { document, id } = batch.document(value);
    return { ...(await this.#native.insertOne(document, batch.options)), insertedId: id };
  }

  async insertMany(values: readonly unknown[], options: object | undefined): Promise<object> {
    const batch = new Batch(this.#mapping, this.#native, options);
    const documents = batch.documents(values);
    return batch.declareIds(await this.#native.insertMany(documents, batch.options).catch(batch.rethrow));
  }

  async bulkWrite(given: readonly unknown[], options: object | undefined): Promise<driver.BulkWriteResult> {
    const batch = new Batch(this.#mapping, this.#native, options);
    const operations = batch.operations(given);
    return batch.declareIds(await this.#native.bulkWrite(operations, batch.options).catch(batch.rethrow));
  }

  replaceOne(filter: unknown, value: unknown, options: object | undefined): Promise<object> {
    return this.#change(options, (sent) =>
      this.#native.replaceOne(...this.#replacing(filter, value, options, sent)),
    );
  }

  update(
    method: 'updateOne' | 'updateMany',
    filter: unknown,
    changes: unknown,
    options: object | undefined,
  ): Promise<object> {
    return this.#change(options, (sent) =>
      this.#native[method](...this.#updating(filter, changes, options, sent)),
    );
  }

  findOneAndUpdate(filter: unknown, changes: unknown, options: object | undefined): Promise<unknown> {
    return this.#modify(options, (sent) =>
      this.#native.findOneAndUpdate(...this.#updating(filter, changes, options, sent)),
    );
  }

  findOneAndReplace(filter: unknown, value: unknown, options: object | undefined): Promise<unknown> {
    return this.#modify(options, (sent) =>
      this.#native.findOneAndReplace(...this.#replacing(filter, value, options, sent)),
    );
  }

  findOneAndDelete(filter: unknown, options: object | undefined): Promise<unknown> {
    return this.#modify(options, (sent) =>
      this.#native.findOneAndDelete(sentFilter(this.#mapping.under(options), filter), sent),
    );
  }

  /** The driver's arguments for a replacement. */
  #replacing(
    filter: unknown,
    value: unknown,
    options: object | undefined,
    sent: Options,
  ): [Document, Document, Options] {
    const mapping = this.#mapping.under(options);
    const selector = sentFilter(mapping, filter);
    return [selector, translating(undefined, () => replacement(mapping, value, selector, sent)), sent];
  }

  /** The driver's arguments for an update. */
  #updating(
    filter: unknown,
    given: unknown,
    options: object | undefined,
    sent: Options,
  ): [Document, driver.Document, Options] {
    const mapping = this.#mapping.under(options);
    const selector = sentFilter(mapping, filter);
    const changes = translating('update', () => update(mapping, given, selector, sent, this.#native));
    const { arrayFilters } = changes;
    return [selector, changes.update, arrayFilters ? { ...sent, arrayFilters } : sent];
  }

  async #change(
    options: object | undefined,
    run: (sent: Options) => Promise<driver.UpdateResult>,
  ): Promise<object> {
    const sent = sentOptions(this.#mapping, options);
    if (explains(sent) || !sent.upsert) return run(sent);
    const result = await run({ ...sent, ...KEEPING_SUBTYPES });
    return { ...result, upsertedId: this.#mapping.decodeId(result.upsertedId) };
  }

  async #modify(given: object | undefined, run: (sent: Options) => Promise<unknown>): Promise<unknown> {
    const mapping = this.#mapping.under(given);
    const options = (given ?? {}) as Options;
    const { sent, form } = returning(mapping, options);
    const reply = (await run({ ...sent, includeResultMetadata: true })) as driver.Document;
    if (explains(options)) return reply;
    const { value: bytes, ...metadata } = reply;
    const value = bytes ? form.decode(bytes) : null;
    if (!options.includeResultMetadata) return value;
    const result = restored(metadata, bsonOptionsOf(this.#native, options));
    const id: RawValue | undefined =
      metadata.lastErrorObject && new RawDocument(metadata.lastErrorObject).get('upserted');
    if (id) {
      const stored = { type: ELEMENT_TYPES[id.type], bytes: id.bytes };
      result.lastErrorObject.upserted = mapping.decodeValue(mapping.idScope, stored);
    }
    return { ...result, value };
  }
}
