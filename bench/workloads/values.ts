import { ObjectId } from 'bson';
import type { Random } from '../harness/random';

const ALPHANUMERIC = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';
const WORDS = `amber basket cotton delivery engine filter garden handle island jacket kettle lantern marble
  north orchard pocket quiet river steel timber union velvet window yellow`.split(/\s+/);

export function times<T>(length: number, make: (index: number) => T): T[] {
  return Array.from({ length }, (_, index) => make(index));
}

export function token(random: Random, length: number): string {
  return times(length, () => random.pick(ALPHANUMERIC)).join('');
}

export function phrase(random: Random, min: number, max: number, words: readonly string[] = WORDS): string {
  return times(random.integer(min, max), () => random.pick(words)).join(' ');
}

/** Never a whole number, which the contenders that have no type for doubles would store as an int32. */
export function fraction(random: Random, max: number): number {
  return (random.integer(0, max - 1) * 100 + random.integer(1, 99)) / 100;
}

export function date(random: Random): Date {
  return new Date(random.integer(Date.UTC(2020, 0), Date.UTC(2026, 0)));
}

export function objectId(random: Random): ObjectId {
  return new ObjectId(Uint8Array.from(times(12, () => random.integer(0, 255))));
}

/** An object whose keys are `prefix` and a number. */
export function numbered<T>(prefix: string, count: number, make: () => T): Record<string, T> {
  return Object.fromEntries(times(count, (index) => [`${prefix}${index + 1}`, make()]));
}
