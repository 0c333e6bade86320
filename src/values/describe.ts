import { quote } from '../errors.js';
import { classOf, nameOf } from './class.js';
import { isDate, isPlainObject } from './recognise.js';

/** What a message says was found. It calls none of the value's own methods. */
export function describe(value: unknown): string {
  switch (typeof value) {
    case 'string':
      return `the string ${quote(value)}`;
    case 'number':
    case 'boolean':
      return `the ${typeof value} ${value}`;
    case 'bigint':
      return BigInt.asIntN(256, value) === value ? `the bigint ${value}` : 'a huge bigint';
    case 'undefined':
      return 'undefined';
    case 'object':
      if (value === null) return 'null';
      if (Array.isArray(value)) return 'an array';
      if (isPlainObject(value)) return 'a plain object';
      return isDate(value) ? 'a Date' : `an instance of ${nameOf(classOf(value))}`;
    default:
      return `a ${typeof value}`;
  }
}

/** A literal as it would stand in source. */
export function literal(value: string | number | boolean | bigint): string {
  return typeof value === 'string' ? quote(value) : String(value);
}

/** `a, b or c` */
export function oneOf(choices: readonly string[]): string {
  if (choices.length > 12) return `${choices.slice(0, 10).join(', ')} or one of ${choices.length - 10} more`;
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`;
}
