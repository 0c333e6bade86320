import type { Hierarchy } from '../../plan/class/hierarchy.js';
import { lookUp } from '../../query/grammar/roles.js';
import { STAGES } from '../../query/grammar/stages.js';
import { variantsOf } from '../../schema/declarations.js';
import type { Discriminator } from '../../schema/options.js';
import { type Class, lineageOf, nameOf } from '../../values/class.js';
import { type Document, documentOf, entriesOf, valueUnder } from '../../values/document.js';
import { invalidQuery } from './operand.js';
import { type StoredUpdate, operandOf } from './stored-update.js';

/** Keeps the operations of a subclass's collection to that class and its own subclasses. */
export class Subclass {
  readonly #hierarchy: Hierarchy;
  readonly #tag: Discriminator | undefined;

  constructor(hierarchy: Hierarchy, tag: Discriminator | undefined) {
    this.#hierarchy = hierarchy;
    this.#tag = tag;
  }

  /** The class that every document of the collection is of. */
  get root(): Class {
    return lineageOf(this.#hierarchy.base).find((ancestor) => variantsOf(ancestor) !== undefined)!;
  }

  /** `prefix` leads from the root of what is matched to the document. */
  condition(prefix = ''): [path: string, condition: unknown] {
    const tags = this.#hierarchy.tags();
    return [
      prefix + this.#hierarchy.key,
      tags.length === 1 && tags[0] === this.#tag ? this.#tag : { $in: tags },
    ];
  }

  narrow(filter: Document): Document {
    const own = this.condition();
    if (valueUnder(filter, own[0]) === undefined) return documentOf([...entriesOf(filter), own]);
    return valueUnder(filter, own[0]) === this.#tag ? filter : { $and: [filter, documentOf([own])] };
  }

  /** With `tagInFilter`, a vector search looks only among these documents, so that they alone count for its limit. */
  narrowStages(stages: readonly Document[], tagInFilter = false): Document[] {
    const [first = {}, ...rest] = stages;
    const [[name = '', operand] = []] = entriesOf(first);
    // `$text` must stay in the first stage.
    if (name === '$match') return [{ $match: this.narrow(operand as Document) }, ...rest];
    if (name === '$vectorSearch' && tagInFilter) {
      const filter = this.narrow((valueUnder(operand as Document, 'filter') ?? {}) as Document);
      return [{ $vectorSearch: { ...(operand as object), filter } }, ...rest];
    }
    const { place, effect } = lookUp(STAGES, name) ?? {};
    const passesDocuments = effect !== 'reports' && name !== '$documents';
    if (place === 'first' && !passesDocuments) return [...stages];
    return stages.toSpliced(place === 'first' ? 1 : 0, 0, { $match: this.narrow({}) });
  }

  /** Makes an upsert store the tag. The server copies it from the filter only where that names just one. */
  tagged(update: StoredUpdate): StoredUpdate {
    const { key, base } = this.#hierarchy;
    const tag = this.#tag;
    if (this.condition()[1] === tag) return update;
    if (Array.isArray(update)) {
      if (tag === undefined) throw this.#untagged(nameOf(base));
      return [...update, { $set: documentOf([[key, { $ifNull: [`$${key}`, { $literal: tag }] }]]) }];
    }
    const [set, onInsert] = ['$set', '$setOnInsert'].map((name) => operandOf(update, name));
    if ((valueUnder(set, key) ?? valueUnder(onInsert, key)) !== undefined) return update;
    if (tag === undefined) throw this.#untagged(nameOf(base));
    return { ...update, $setOnInsert: documentOf([...entriesOf(onInsert), [key, tag]]) };
  }

  #untagged(name: string): unknown {
    return invalidQuery(`${name} has no discriminator, so what an upsert inserts could not be read back`);
  }
}
