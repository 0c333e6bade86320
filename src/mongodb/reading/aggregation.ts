import type { Document } from '../../values/document.js';
import { type Decode, asGiven } from '../decode.js';
import { type Mapping, translating } from '../mapping.js';
import { marking } from '../tracking/reads.js';
import { isWhole } from '../translate/edits.js';
import { pipeline } from '../translate/pipeline.js';
import type { Scope } from '../translate/scope.js';
import { type Provenance, provenanceAfter } from './provenance.js';
import { resultDecoder } from './result-class.js';

/** What the call that began a pipeline has said about it. */
interface Terms {
  readonly database: string;
  /** The class that was named for the results. */
  readonly results?: Mapping;
  readonly isExplained?: boolean;
  readonly tagInFilter?: boolean;
}

/** A translated pipeline over the documents of a mapping. It is immutable, so a cursor and its clones can share it. */
export class Aggregation {
  readonly #mapping: Mapping;
  readonly #terms: Terms;
  /** What it follows. The stages of that are not copied, so that a chain of calls takes linear time. */
  readonly #previous: Aggregation | undefined;
  /** The stages that it adds. */
  readonly added: readonly Document[];
  readonly isEmpty: boolean;
  /** What comes out of the last stage. */
  readonly #scope: Scope;
  readonly #provenance: Provenance;

  constructor(
    mapping: Mapping,
    terms: Terms,
    previous?: Aggregation,
    added: readonly Document[] = [],
    scope: Scope = mapping.scope,
  ) {
    this.#mapping = mapping;
    this.#terms = terms;
    this.#previous = previous;
    this.added = added;
    this.isEmpty = added.length === 0 && (previous?.isEmpty ?? true);
    this.#scope = scope;
    this.#provenance = added.reduce(provenanceAfter, previous ? previous.#provenance : 'stored');
  }

  /** What to send, in an array that the driver may add to. */
  get stages(): Document[] {
    const parts = [this.added];
    for (let each = this.#previous; each !== undefined; each = each.#previous) parts.push(each.added);
    const stages = parts.toReversed().flat();
    return this.#mapping.subclass?.narrowStages(stages, this.#terms.tagInFilter) ?? stages;
  }

  /** Reads the results as the class that was named, or else as the collection's, unless a stage has reshaped them. */
  get decode(): Decode {
    const { results, isExplained } = this.#terms;
    if (isExplained) return asGiven;
    const [mapping, scope] = [this.#mapping, this.#scope];
    const fitted = results && resultDecoder(scope, results);
    if (scope === mapping.scope && fitted === undefined) return (results ?? mapping).whole;
    const isPartial =
      this.#provenance !== 'groups' && !scope.places.every((place) => isWhole(place, mapping.root));
    const decode = marking(
      mapping.namespace,
      fitted ?? results?.read ?? mapping.untypedRead(scope),
      results && isPartial ? 'partial' : 'reshaped',
    );
    return Object.assign(decode, { type: fitted === undefined ? results?.type : undefined });
  }

  /** This pipeline, followed by the stages in `given`. */
  followedBy(given: unknown): Aggregation {
    const mapping = this.#mapping;
    const { stages, scope } = translating('pipeline', () =>
      pipeline(this.#scope, mapping.operand(given), this.#terms),
    );
    return new Aggregation(mapping, this.#terms, this, stages, scope);
  }
}
