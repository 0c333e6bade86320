import type { Hierarchy } from '../../codecs/class/hierarchy.js';
import { lineageOf, variantsOf } from '../../schema/declarations.js';
import type { Discriminator } from '../../schema/options.js';
import { type Class, nameOf } from '../../values/class.js';
import { type Document, documentOf, entriesOf, valueUnder } from '../../values/document.js';
import { invalidQuery } from './scope.js';

/** The server takes these only as the first stage. */
const LEADING_STAGES = ['$geoNear', '$search', '$vectorSearch'];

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

  narrowStages(stages: readonly Document[]): Document[] {
    const [first = {}, ...rest] = stages;
    const match = valueUnder(first, '$match');
    // `$text` must stay in the first stage.
    if (match !== undefined) return [{ $match: this.narrow(match as Document) }, ...rest];
    const index = LEADING_STAGES.some((name) => valueUnder(first, name) !== undefined) ? 1 : 0;
    return stages.toSpliced(index, 0, { $match: this.narrow({}) });
  }

  /** Makes an upsert store the tag. The server copies it from the filter only where that names just one. */
  tagged(update: Document | Document[]): Document | Document[] {
    const { key, base } = this.#hierarchy;
    const tag = this.#tag;
    if (this.condition()[1] === tag) return update;
    if (Array.isArray(update)) {
      if (tag === undefined) throw this.#untagged(nameOf(base));
      return [...update, { $set: documentOf([[key, { $ifNull: [`$${key}`, { $literal: tag }] }]]) }];
    }
    const [set, onInsert] = ['$set', '$setOnInsert'].map(
      (name) => (valueUnder(update, name) ?? {}) as Document,
    );
    if ((valueUnder(set, key) ?? valueUnder(onInsert, key)) !== undefined) return update;
    if (tag === undefined) throw this.#untagged(nameOf(base));
    return { ...update, $setOnInsert: documentOf([...entriesOf(onInsert), [key, tag]]) };
  }

  #untagged(name: string): unknown {
    return invalidQuery(`${name} has no discriminator, so what an upsert inserts could not be read back`);
  }
}
