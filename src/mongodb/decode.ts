import type { Class } from '../values/class.js';

/** Reads one document of a reply. */
export interface Decode {
  (bytes: Uint8Array): unknown;
  /** Set if it gives what `unmarshal` gives for this class. */
  readonly type?: Class | undefined;
}

/** A plan is no document of the collection, and the driver has read it. */
export const asGiven: Decode = (plan) => plan;
