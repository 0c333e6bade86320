import type { TypeSpec } from '../codecs/field-type.js';

/** Tells `(type, options)` from `(options)`. */
export function typeAndOptions<Options extends object>(
  first: TypeSpec | Options | undefined,
  second: Options | undefined,
): [TypeSpec | undefined, Options | undefined] {
  if (first === undefined || isType(first)) return [first, second];
  if (isType(second)) throw new TypeError('Expected the type before the options, found it after them');
  return [undefined, first];
}

function isType(argument: unknown): argument is TypeSpec {
  return typeof argument === 'function' || Array.isArray(argument) || 'node' in Object(argument);
}
