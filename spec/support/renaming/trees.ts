export const isDocument = (value: any): value is Record<string, any> =>
  value?.constructor === Object || value?.constructor?.name === 'Sample';

export const mapValues = <T, U>(record: Record<string, T>, change: (value: T, key: string) => U) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value, key)]));

/** A copy with each leaf and each key changed. Two keys that become one both stay, so that a comparison fails. */
export function rewrite(tree: any, leaf: (value: any) => unknown, key = (name: string) => name): any {
  if (Array.isArray(tree)) return tree.map((item) => rewrite(item, leaf, key));
  if (!isDocument(tree)) return leaf(tree);
  const copy = {};
  for (const [name, value] of Object.entries(tree))
    if (value !== undefined)
      copy[Object.hasOwn(copy, key(name)) ? `${name} again` : key(name)] = rewrite(value, leaf, key);
  return copy;
}

export const leavesOf = (tree: any): any[] =>
  Array.isArray(tree) || isDocument(tree) ? Object.values(tree).flatMap(leavesOf) : [tree];
