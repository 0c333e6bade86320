import { int32At } from '../wire/bytes.js';
import { type Code, code, joined } from './code.js';

// A key is compared and written as a few integer constants, and never becomes a string.

/** Whether `key`, which ends with its zero, follows the type byte at `pos` and ends before `end`. */
export function keyMatches(key: Uint8Array): Code {
  const tests = [code`pos + ${key.length} < end`];
  if (key.length < 4) {
    key.forEach((byte, index) => tests.push(code`bytes[pos + ${1 + index}] === ${byte}`));
  } else {
    for (let index = 0; index < key.length; index += 4) {
      // The last word overlaps the one before it, so that it reads nothing past the key.
      const at = Math.min(index, key.length - 4);
      tests.push(code`view.getInt32(pos + ${1 + at}, true) === ${int32At(key, at)}`);
    }
  }
  return joined(tests, code` && `);
}

/** Stores a type byte and `key` at `pos`. The last word may run into the writer's slack. */
export function storeHeader(type: number, key: Uint8Array): Code[] {
  const header = new Uint8Array(Math.ceil((1 + key.length) / 4) * 4);
  header[0] = type;
  header.set(key, 1);
  const stores: Code[] = [];
  for (let at = 0; at < header.length; at += 4)
    stores.push(code`view.setInt32(pos + ${at}, ${int32At(header, at)}, true);`);
  return stores;
}
