import { BSON, type Collection } from 'mongodb';
import type { Codec } from '../../codecs/codec.js';
import type { Plan } from '../../plan/plan.js';
import { Trees } from '../../engine/trees.js';
import { SchemaError } from '../../errors.js';
import { markCollection } from '../../query/collection-mark.js';
import { variantCount } from '../../schema/declarations.js';
import { schemaOf } from '../../schema/schema.js';
import { type Class, isClass, nameOf } from '../../values/class.js';
import { sizedDocumentOf } from '../driver/sized-document.js';
import { invalidQuery } from './operand.js';
import type { Names } from './places.js';
import { Scope, type Target } from './scope.js';
import { Subclass } from './subclass.js';

/** The documents of a collection, as its queries see them. */
export interface Documents {
  readonly scope: Scope;
  /** Set if the collection holds other classes' documents too. */
  readonly subclass?: Subclass;
}

const MAX_REMEMBERED_PATHS = 1000;
const MAX_REMEMBERED_LENGTH = 200;

/** A program asks for the same few paths again and again. Map keys make their number endless, so it is bounded. */
class RootScope extends Scope {
  readonly #targets = new Map<string, Target>();
  #variantCount = variantCount;

  override resolve(path: string, names: Names): Target {
    if (names !== 'property' || path.length > MAX_REMEMBERED_LENGTH) return super.resolve(path, names);
    const targets = this.#targets;
    if (this.#variantCount !== variantCount || targets.size === MAX_REMEMBERED_PATHS) targets.clear();
    this.#variantCount = variantCount;
    let target = targets.get(path);
    if (target === undefined) targets.set(path, (target = super.resolve(path, names)));
    return target;
  }
}

const byRoot = new WeakMap<Codec, Documents>();

export function documentsOf(plan: Plan, type: Class | undefined): Documents {
  const root = type === undefined ? plan.untyped : plan.rootCodec(type);
  let documents = byRoot.get(root);
  if (documents === undefined) {
    const { shape } = root;
    const isSubclass = shape.kind === 'hierarchy' && !shape.hierarchy.isRoot;
    documents = {
      scope: new RootScope(new Trees(plan, BSON, sizedDocumentOf), [root]),
      subclass: isSubclass ? new Subclass(shape.hierarchy, schemaOf(type!).discriminator) : undefined,
    };
    byRoot.set(root, documents);
  }
  return documents;
}

export function collectionOf(type: Class): string {
  const { collection } = schemaOf(type);
  if (collection !== undefined) return collection;
  throw new SchemaError(`${nameOf(type)} names no collection; write @BsonType({ collection: '…' })`);
}

/** The collection that a stage names. It has no `name` here if the stage gave that itself. */
export interface Foreign extends Documents {
  readonly name?: string;
}

const mapped = new WeakMap<object, [native: Collection, documents: Documents]>();

/** Lets a stage name `collection` as the one that it joins. */
export function offerForJoins(collection: object, native: Collection, documents: Documents): void {
  mapped.set(collection, [native, documents]);
  markCollection(collection);
}

/** A class is read under the options of `input`, and a mapped collection under its own. */
export function foreignOf(input: Scope, given: unknown, database: string | undefined): Foreign {
  if (isClass(given)) return { ...documentsOf(input.trees.plan, given), name: collectionOf(given) };
  const [native, documents] = mapped.get(given as object) ?? [];
  if (native === undefined) return { scope: input.untyped };
  if (database !== undefined && native.dbName !== database)
    throw invalidQuery(`a stage can only read a collection of ${database}, and ${native.namespace} is none`);
  return { ...documents!, name: native.collectionName };
}
