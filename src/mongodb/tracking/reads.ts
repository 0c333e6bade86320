import { filled } from '../../plan/class/filled.js';
import { valueIn } from '../../wire/elements.js';
import type { Decode } from '../decode.js';
import { imageOf } from './images.js';
import { type Snapshot, noteRead } from './snapshots.js';

/** `decode`, leaving with each instance the bytes that it was read from. `encode` gives those that it would be written as. */
export function tracking(namespace: string, decode: Decode, encode: (value: unknown) => Uint8Array): Decode {
  const baselineOf = (value: unknown): string | undefined => {
    try {
      return imageOf(encode(value));
    } catch {
      // A class need not be writable to be read. A save reports this.
      return undefined;
    }
  };
  return (bytes) => {
    filled.isWatched = true;
    try {
      const value = decode(bytes);
      const baseline = filled.isWatched ? undefined : baselineOf(value);
      return noteRead(value, { namespace, stored: imageOf(bytes), baseline, decode });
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
