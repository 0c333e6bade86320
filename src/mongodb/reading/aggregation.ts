import type { Document } from '../../values/document.js';
import { type Decode, type Mapping, translating } from '../mapping.js';
import { pipeline } from '../translate/pipeline.js';
import { type Scope, operandOf } from '../translate/scope.js';

/** A translated pipeline over the documents of a mapping. It is immutable, so a cursor and its clones can share it. */
export class Aggregation {
  readonly #mapping: Mapping;
  readonly #stages: readonly Document[];
  /** What comes out of the last stage. */
  readonly #scope: Scope;

  constructor(mapping: Mapping, stages: readonly Document[] = [], scope: Scope = mapping.scope) {
    this.#mapping = mapping;
    this.#stages = stages;
    this.#scope = scope;
  }

  /** What to send, in an array that the driver may add to. */
  get stages(): Document[] {
    return this.#mapping.subclass?.narrowStages(this.#stages) ?? [...this.#stages];
  }

  /** Reads the results as the collection's class, unless a stage has reshaped them. */
  get decode(): Decode {
    return (this.#scope === this.#mapping.scope ? this.#mapping : this.#mapping.untyped).decode;
  }

  /** This pipeline, followed by the stages in `given`. */
  followedBy(given: unknown): Aggregation {
    const { stages, scope } = translating('pipeline', () => pipeline(this.#scope, operandOf(given)));
    return new Aggregation(this.#mapping, [...this.#stages, ...stages], scope);
  }
}
