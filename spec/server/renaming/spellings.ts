import { withPlainNames, withStringIds } from '../../support/renaming/shapes';
import { rewrite } from '../../support/renaming/trees';
import type { COLLECTIONS } from './market';
import type { Twins } from './twins';

// A random query is made once, and then spelled for each side.

/** A collection that a stage names. */
export class Foreign {
  constructor(
    readonly name: keyof typeof COLLECTIONS,
    readonly by: 'type' | 'mapped',
  ) {}
}

/** `{ parent: { name: value } }` in `$set`. It means `'parent.name'`, but SecantusDB would replace the parent. */
export class Nested {
  constructor(
    readonly parent: string,
    readonly name: string,
    readonly value: unknown,
  ) {}
}

export const forBare = (query: unknown) =>
  rewrite(withPlainNames(query), (leaf) => {
    if (leaf instanceof Nested) return forBare({ [`${leaf.parent}.${leaf.name}`]: leaf.value });
    return leaf instanceof Foreign ? leaf.name : leaf;
  });

export const forMapped = (query: unknown, twins: Record<string, Twins>) =>
  rewrite(withStringIds(query), (leaf) => {
    if (leaf instanceof Nested) return forMapped({ [leaf.parent]: { [leaf.name]: leaf.value } }, twins);
    return leaf instanceof Foreign ? twins[leaf.name][leaf.by] : leaf;
  });
