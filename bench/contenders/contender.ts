import { type Document, deserialize, serialize } from 'bson';
import type { Shape } from '../model/shape';

export interface Contender<Stored = any> {
  name: string;
  /** What is timed, for the report's legend. */
  description: string;
  map(shape: Shape): Mapping<Stored>;
}

/** A contender set up for one shape. Only `decode` and `encode` are timed. */
export interface Mapping<Stored> {
  /** BSON, unless it says otherwise. */
  format?: Format<Stored>;
  decode(stored: Stored): unknown;
  encode(value: any): Stored;
  /** A workload's document as this contender's user would hold it. */
  hold(document: Document): unknown;
  /** For values that can't be compared as they are: gives the document that a value stands for. */
  unwrap?(value: any): Document;
}

/** The reference reader and writer of what a contender stores. */
export interface Format<Stored> {
  write(document: Document): Stored;
  read(stored: Stored): Document;
}

export const BSON_FORMAT: Format<Uint8Array> = {
  write: (document) => serialize(document),
  // Numbers stay wrapped, so that an int32 written as a double counts as a difference.
  read: (bytes) => deserialize(bytes, { promoteValues: false }),
};
