import { type Document, serialize } from 'bson';
import { BsonMapperError, type CodecOptionsInit, marshal, unmarshal } from 'bson-mapper';

// The program runs in browsers too, so it uses nothing but the language and the web's globals.

/** Calls that are bound to one engine. A check passes `options()` to whatever else it calls. */
function engineFor(compile: boolean) {
  const options = (fields: CodecOptionsInit = {}) => ({ ...fields, compile });
  const write = (value: object, fields?: CodecOptionsInit) => marshal(value, options(fields));
  const read = (bytes: Uint8Array, type?: any, fields?: CodecOptionsInit): any =>
    unmarshal(bytes, type, options(fields));
  return {
    options,
    write,
    read,
    /** `value` is written as `bson` writes `document`, and those bytes are read as `value`. */
    maps(value: object, document: Document, fields?: CodecOptionsInit) {
      const stored = serialize(document);
      same(hex(write(value, fields)), hex(stored));
      same(read(stored, value.constructor === Object ? undefined : value.constructor, fields), value);
    },
  };
}

type Check = (engine: ReturnType<typeof engineFor>) => void | Promise<void>;

const checks = new Map<string, Check>();

export function check(name: string, body: Check) {
  if (checks.has(name)) throw new Error(`Two checks are named ${name}`);
  checks.set(name, body);
}

export async function runChecks(compile: boolean) {
  const failures: string[] = [];
  for (const [name, body] of checks) {
    try {
      await body(engineFor(compile));
    } catch (error) {
      failures.push(`${name}: ${error}`);
    }
  }
  return { ran: checks.size, failures };
}

export const hex = (bytes: Uint8Array) =>
  Array.from(bytes, (byte) => byte.toString(16).padStart(2, '0')).join('');

/** A document from its elements in hex, for what `bson` cannot write. */
export function documentOf(elements: string) {
  const pairs = `00000000 ${elements} 00`.match(/\w\w/g)!;
  const bytes = Uint8Array.from(pairs, (pair) => parseInt(pair, 16));
  new DataView(bytes.buffer).setInt32(0, bytes.length, true);
  return bytes;
}

/** Spells out a value with its classes, so that values are alike when their texts are. */
function show(value: any): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value !== 'object' || value === null)
    return `${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`;
  if (value instanceof Uint8Array) return `bytes ${hex(value)}`;
  if (value instanceof Date) return `Date ${value.getTime()}`;
  if (value._bsontype) return value.inspect();
  const { name } = Object.getPrototypeOf(value).constructor;
  if (Symbol.iterator in value) return `${name} [${Array.from(value, show)}]`;
  if (value instanceof RegExp || Symbol.toStringTag in value) return `${name} ${value}`;
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return `${name} {${entries.map(([key, member]) => `${key}: ${show(member)}`).sort()}}`;
}

export function same(actual: unknown, expected: unknown) {
  if (show(actual) !== show(expected)) throw new Error(`expected ${show(expected)}, found ${show(actual)}`);
}

/** `run` throws one of the library's errors, which has the properties of `expected`. */
export function fails(run: () => unknown, expected: Record<string, unknown>) {
  try {
    run();
  } catch (error) {
    if (!(error instanceof BsonMapperError)) throw error;
    for (const [name, value] of Object.entries(expected)) same(Reflect.get(error, name), value);
    return;
  }
  throw new Error(`nothing was thrown by ${run}`);
}

export const make = <T extends object>(type: new () => T, fields: Partial<T>) =>
  Object.assign(new type(), fields);
