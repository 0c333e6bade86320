import { describe } from '../values/describe.js';
import { isBytes } from '../values/recognise.js';
import type { ElementType } from '../wire/element-type.js';
import { checkFraming } from '../wire/extent.js';
import { toDecodeError } from '../wire/report.js';

/** Node calls a method under this key to print an object. */
export const INSPECT: unique symbol = Symbol.for('nodejs.util.inspect.custom');

export function expectBytes(bytes: unknown): asserts bytes is Uint8Array {
  if (!isBytes(bytes)) throw new TypeError(`Expected BSON in a Uint8Array, found ${describe(bytes)}`);
}

/** All that a view checks up front: that its bytes are as long as they say. */
export function expectFramed(bytes: Uint8Array, type: ElementType): void {
  expectBytes(bytes);
  try {
    checkFraming(bytes, type);
  } catch (error) {
    throw toDecodeError(error, { bytes, type, position: 0 });
  }
}
