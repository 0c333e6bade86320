/** A query as it was parsed. */
export type Node =
  | { readonly kind: 'literal'; readonly value: unknown }
  /** The place of the parameter at `index`. */
  | { readonly kind: 'slot'; readonly index: number }
  /** A constructor that has to wait for the parameters, or for the time of day. */
  | { readonly kind: 'call'; readonly evaluate: (parameters: readonly unknown[]) => unknown }
  | { readonly kind: 'document'; readonly entries: readonly (readonly [string, Node])[] }
  | { readonly kind: 'array'; readonly items: readonly Node[] };

/** The deepest nesting of a query, as `maxDepth` is by default. */
export const MAX_QUERY_DEPTH = 200;

export const PLACEHOLDER: RegExp = /^\$[1-9]\d*$/;

export function literal(value: unknown): Node {
  return { kind: 'literal', value };
}

const constants = new WeakMap<Node, boolean>();

/** Whether `node` is the same at every bind. */
export function isConstant(node: Node): boolean {
  if (node.kind !== 'array' && node.kind !== 'document') return node.kind === 'literal';
  let answer = constants.get(node);
  if (answer === undefined) {
    const children = node.kind === 'array' ? node.items : node.entries.map(([, child]) => child);
    answer = children.every(isConstant);
    constants.set(node, answer);
  }
  return answer;
}
