import { type Group, Tally } from './tally.js';

// In a tree of tagged nodes each level has other kinds of them, so its hierarchy shows only in all levels together.

export interface Tree {
  /** The nodes of all levels, without the documents under `branches`. */
  readonly groups: readonly Group[];
  /** The keys that hold further nodes, in arrays or not. */
  readonly branches: ReadonlySet<string>;
}

export function asTree(top: readonly Group[]): Tree | undefined {
  if (!keysOf(top).some((key) => isBranch(key, top))) return undefined;
  const nodes = new Tally();
  const branches = new Set<string>();
  for (let level = top; level.length > 0;) {
    for (const group of level) nodes.groupFor(group.tags).merge(group);
    const { groups } = nodes;
    for (const key of keysOf(groups)) if (isBranch(key, groups)) branches.add(key);
    level = [...branches].flatMap((key) => holders(key, groups)).flatMap((holder) => holder.takeGroups());
  }
  return { groups: nodes.groups, branches };
}

/** Whether the documents under the key have their parents' tag, and a value of it or the key comes again further down. */
function isBranch(key: string, parents: readonly Group[]): boolean {
  const tags = parents.flatMap((parent) => parent.tags);
  const isNode = (group: Group): boolean =>
    group.tags.some(([tagKey]) => tags.some((tag) => tag[0] === tagKey));
  const repeats = (node: Group): boolean =>
    node.fields.has(key) ||
    node.tags.some(([tagKey, value]) => tags.some((tag) => tag[0] === tagKey && tag[1] === value)) ||
    keysOf([node]).some((below) => childrenAt(below, [node]).filter(isNode).some(repeats));
  const children = childrenAt(key, parents);
  // A collection's `_id` would no longer be required.
  const losesId = haveId(parents) && !haveId(children);
  return !losesId && children.every(isNode) && children.some(repeats);
}

function childrenAt(key: string, parents: readonly Group[]): Group[] {
  return holders(key, parents).flatMap(({ groups }) => groups);
}

function haveId(groups: readonly Group[]): boolean {
  return groups.some(({ fields }) => fields.has('_id'));
}

function keysOf(groups: readonly Group[]): string[] {
  return [...new Set(groups.flatMap(({ fields }) => [...fields.keys()]))];
}

/** The field in each group, and its items at any depth. */
function holders(key: string, groups: readonly Group[]): Tally[] {
  const withItems = (tally: Tally | undefined): Tally[] => (tally ? [tally, ...withItems(tally.items)] : []);
  return groups.flatMap(({ fields }) => withItems(fields.get(key)));
}
