import type { ElementType } from '../wire/element-type.js';
import type { Codec, Read } from './codec.js';

/** `codec`, with a way to read each of some more stored types. What it writes does not change. */
export function alsoReading<T>(
  codec: Codec<T>,
  reads: Readonly<Partial<Record<ElementType, Read<T>>>>,
): Codec<T> {
  const types = Object.keys(reads).map(Number) as ElementType[];
  return {
    ...codec,
    shape: { ...codec.shape, alsoReads: types.filter((type) => !codec.storedTypes.includes(type)) },
    read: (reader, type) => (reads[type] ?? codec.read)(reader, type),
  };
}
