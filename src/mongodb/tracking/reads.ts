import { filled } from '../../plan/class/filled.js';
import { valueIn } from '../../wire/elements.js';
import type { Decode } from '../decode.js';
import { imageOf, piecesOf } from './images.js';
import type { Lineage } from './lineage.js';
import { type Snapshot, noteRead } from './snapshots.js';

/** What tracking asks of a collection's mapping. */
interface Tracker {
  readonly namespace: string;
  readonly read: (bytes: Uint8Array, pieces?: readonly string[]) => unknown;
  /** The bytes that `value` would be written as. */
  encode(value: unknown): Uint8Array;
  lineageOf(value: unknown): Lineage | undefined;
}

/** Reads, and leaves with each instance the bytes that it was read from. */
export function tracking(tracker: Tracker): Decode {
  const { namespace, read: decode } = tracker;
  const baselineOf = (value: unknown): string | undefined => {
    try {
      return imageOf(tracker.encode(value));
    } catch {
      // A class need not be writable to be read. A save reports this.
      return undefined;
    }
  };
  return (bytes) => {
    filled.isWatched = true;
    try {
      const pieces = piecesOf(bytes);
      const value = decode(bytes, pieces);
      const baseline = filled.isWatched ? undefined : baselineOf(value);
      const lineage = tracker.lineageOf(value);
      return noteRead(value, { namespace, stored: pieces ?? imageOf(bytes), baseline, lineage, decode });
    } finally {
      filled.isWatched = false;
    }
  };
}

/** `decode`, leaving with each instance only that it cannot be saved, and why. */
export function marking(
  namespace: string,
  decode: Decode,
  lack: 'untracked' | 'reshaped' | 'partial',
): Decode {
  const shared: Snapshot = { namespace, lack };
  if (lack !== 'partial') return (bytes) => noteRead(decode(bytes), shared);
  return (bytes) => {
    const value = decode(bytes);
    const id = valueIn(bytes, '_id');
    return noteRead(value, id === undefined ? shared : { namespace, lack, id: imageOf(id.bytes) });
  };
}
