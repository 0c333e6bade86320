/** What `mql` and `bind` give. Only the text knows whether it is a filter, an update or a pipeline, so it passes for each. */
export type BoundQuery = { [key: string]: never } & never[];

/**
 * Lets a filter, an expression, a stage or a pipeline past the compiler, for an operator that the types
 * do not know yet. It returns its argument.
 */
export function unchecked(query: object): BoundQuery {
  return query as BoundQuery;
}
