import type { BSONSerializeOptions } from 'mongodb';
import { contentOf, isBinary, isPlainObject } from '../../values/recognise.js';

/** A collection or a database of the driver. */
export interface Source {
  readonly bsonOptions: BSONSerializeOptions;
}

/** How the driver reads the reply to an operation: as its `options` say, or else as its source does. */
export function bsonOptionsOf({ bsonOptions }: Source, options: object = {}): BSONSerializeOptions {
  const entries = Object.entries(bsonOptions);
  return Object.fromEntries(entries.map(([name, value]) => [name, Reflect.get(options, name) ?? value]));
}

/** For a reply with an `_id` that the driver decodes. As a Buffer, a UUID would have lost its subtype. */
export const KEEPING_SUBTYPES = { promoteBuffers: false } as const;

/** What was read `KEEPING_SUBTYPES`, as the driver would have given it under `options`. */
export function promoted(value: unknown, options: BSONSerializeOptions): unknown {
  if (!options.promoteBuffers || !options.promoteValues) return value;
  if (isBinary(value)) return contentOf(value);
  if (Array.isArray(value)) return value.map((item) => promoted(item, options));
  if (!isPlainObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, promoted(part, options)]));
}
