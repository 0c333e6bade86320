import { Adopter } from '../values/adopter.js';

/**
 * What a merge patch means beyond its `$set` and `$unset`, since it depends on what is stored. A mapped collection
 * sees to it. Paths are dotted property names.
 */
export interface Premises {
  /** Where the patch leaves an object, whatever was there. Each comes after the one that holds it. */
  readonly objects: string[];
  /** Required properties that it leaves out, and which must therefore be stored. */
  readonly required: string[];
  /** The tags that it names, each of which a stored object must have. */
  readonly tags: [path: string, tag: unknown][];
}

class Premised extends Adopter {
  readonly #premises: Premises;

  constructor(target: object, premises: Premises) {
    super(target);
    this.#premises = premises;
  }

  static of(value: object): Premises | undefined {
    return #premises in value ? value.#premises : undefined;
  }
}

/** The mark is on the operands, so that it is still there when the update is spread into another. */
export function withPremises(operand: object, premises: Premises): object {
  return new Premised(operand, premises);
}

export function premisesOf(operand: unknown): Premises | undefined {
  return typeof operand === 'object' && operand !== null ? Premised.of(operand) : undefined;
}
