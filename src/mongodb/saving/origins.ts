import { type Lineage, objectOf, partOf, stepsIn } from '../tracking/lineage.js';
import { opens } from './codecs.js';
import type { Past } from './past.js';

/** Where the objects in a document have come from. Nothing is looked for before one is found out of its place. */
export class Origins {
  readonly #root: Past;
  readonly #current: Lineage | undefined;
  #pasts: Map<object | undefined, Past> | undefined;
  #held: Set<object | undefined> | undefined;

  constructor(root: Past, current: Lineage | undefined) {
    this.#root = root;
    this.#current = current;
  }

  /** The stored value that the object of `lineage` was read from, or last written as. */
  of(lineage: Lineage | undefined): Past | undefined {
    return lineage && (this.#pasts ??= pastsIn(this.#root, new Map())).get(objectOf(lineage));
  }

  /** Whether the document still has the object of `lineage`, anywhere. */
  isHeld(lineage: Lineage | undefined): boolean {
    return (
      lineage !== undefined && (this.#held ??= objectsIn(this.#current, new Set())).has(objectOf(lineage))
    );
  }
}

function pastsIn(past: Past, found: Map<object | undefined, Past>): Map<object | undefined, Past> {
  if (past.stored === undefined || !past.isSound || !opens(past.codec, past.stored)) return found;
  const object = objectOf(past.lineage);
  // Of two places that held one object, the larger has more that could be lost.
  if (past.stored.bytes.length > (found.get(object)?.stored!.bytes.length ?? 0)) found.set(object, past);
  const usual = past.withUsualKeys();
  for (const step of stepsIn(past.lineage)) pastsIn(usual.part(step), found);
  return found;
}

function objectsIn(lineage: Lineage | undefined, found: Set<object | undefined>): Set<object | undefined> {
  found.add(objectOf(lineage));
  for (const step of stepsIn(lineage)) objectsIn(partOf(lineage, step), found);
  return found;
}
