/** A collection of an archive or of a dump folder. */
export interface Collection {
  /** Empty for the oplog, which belongs to none. */
  readonly database: string;
  readonly name: string;
}

/** As `shop.orders`. */
export function namespaceOf({ database, name }: Collection): string {
  return database === '' ? name : `${database}.${name}`;
}
