import { BSON, type BSONSerializeOptions } from 'mongodb';
import { isBytes } from '../../values/recognise.js';

/**
 * Asks for the documents of a reply as bytes. Under `raw` alone the driver would also leave the parts of an error
 * undecoded, and then trip over its `topologyVersion`. It spares errors once it is told which field holds the
 * documents, by an option that is not public; spec/mongodb/driver.spec.ts fails if that changes.
 */
export const AS_BYTES = { raw: true, documentsReturnedIn: 'none' } as const;

/** Left to the client's or the collection's setting, `raw` would hide counts and error codes. */
export const AS_OBJECTS = { raw: false } as const;

/** Even `explain: false` asks for a plan, though for the briefest. */
export function explains({ explain }: { readonly explain?: unknown }): boolean {
  return explain !== undefined && explain !== null;
}

/** A reply that was read `AS_BYTES`, as the driver would have given it under `options`. */
export function restored(reply: BSON.Document, options: BSONSerializeOptions): BSON.Document {
  const restore = (value: unknown): unknown => {
    if (Array.isArray(value)) return value.map(restore);
    return isBytes(value) ? BSON.deserialize(value, { ...options, ...AS_OBJECTS }) : value;
  };
  return Object.fromEntries(Object.entries(reply).map(([key, value]) => [key, restore(value)]));
}
