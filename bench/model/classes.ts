import type { Document, ObjectId } from 'bson';
import { evaluate } from '../harness/evaluate';
import type { FieldType, Shape } from './shape';

export type Class = new () => Document;

/** One contender's classes. They aren't shared, so no contender shapes another's objects. */
export class Classes {
  readonly #declared = new Map<Shape, Class>();
  readonly #holdId: (id: ObjectId) => unknown;

  /** `holdId` is for a contender whose instances keep an ObjectId in some other form. */
  constructor(holdId: (id: ObjectId) => unknown = (id) => id) {
    this.#holdId = holdId;
  }

  /** A class declaration with a field for each key, as TypeScript emits it for ES2022. */
  of(shape: Shape): Class {
    if (!this.#declared.has(shape)) {
      const fields = Object.keys(shape.fields).map((key) => `${JSON.stringify(key)};`);
      this.#declared.set(shape, evaluate<Class>(`class ${shape.name} { ${fields.join(' ')} }`));
    }
    return this.#declared.get(shape)!;
  }

  /** Fills instances from a workload's data, with no help from the contender. */
  instantiate(shape: Shape, document: Document): Document {
    const instance = new (this.of(shape))();
    for (const [key, value] of Object.entries(document)) instance[key] = this.#hold(shape.fields[key], value);
    return instance;
  }

  #hold(type: FieldType, value: unknown): unknown {
    if (type === 'objectId') return this.#holdId(value as ObjectId);
    if (typeof type === 'string') return value;
    if (Array.isArray(type)) return (value as unknown[]).map((element) => this.#hold(type[0], element));
    return this.instantiate(type, value as Document);
  }
}
