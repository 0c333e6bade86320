import { BSON } from 'mongodb';
import { isBytes, isPlainObject } from '../values/recognise.js';

// With `raw`, the driver leaves every document of a reply as bytes, not only those that were asked for.

/** `value` as the driver would have given it without `raw`. */
export function restored(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(restored);
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, restored(part)]));
  if (!isBytes(value)) return value;
  try {
    return BSON.deserialize(value);
  } catch {
    // Under `promoteBuffers`, binary data is bytes too.
    return value;
  }
}

/** For `catch`: gives an error back its `keyValue`, `errInfo` and the like, and throws it on. */
export function rethrowRestored(error: unknown): never {
  if (error instanceof Error) {
    for (const [key, value] of Object.entries(error)) {
      if (isBytes(value) || key === 'errorResponse') Reflect.set(error, key, restored(value));
    }
  }
  throw error;
}
