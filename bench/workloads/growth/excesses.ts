import {
  type ErrorCode,
  TypeRegistry,
  bsonToJson,
  defineType,
  fromEJSON,
  fromEJSONStream,
  fromPatch,
  fromPlain,
  marshal,
  t,
  toEJSON,
  toPlain,
  unmarshal,
} from '../../../dist/index.js';
import { compileQuery } from '../../../dist/query.js';
import { times } from '../values';
import { collectionOf } from './stand-in';

/** Input past one of the limits in docs/errors-and-limits.md. `prepare` is not timed. */
export interface Excess {
  readonly name: string;
  readonly code: ErrorCode;
  prepare(): (() => unknown) | Promise<() => unknown>;
}

const MIB = 2 ** 20;
const LEVELS = 100_000;

class Tree {}
defineType<any, any>(Tree, { _id: t.int32, a: () => Tree, list: () => [Tree], text: t.string, data: t.any });

const tree = (fields: object): any => Object.assign(new Tree(), fields);
const plain = (fields: object): any => fields;
type Make = typeof tree;

const nested = (make: Make, levels = LEVELS, innermost = {}) =>
  times(levels, () => 0).reduce((a) => make({ a }), make(innermost));
/** Small in memory, and 2^45 documents when written out. */
const shared = (make: Make) => times(45, () => 0).reduce((part) => make({ list: [part, part] }), make({}));
const large = (make: Make) => make({ list: times(500_000, () => make({ text: 'x'.repeat(20) })) });

const largeBytes = () => marshal(large(plain), { maxSize: 64 * MIB });
const deepText = () => `${'{"a":'.repeat(LEVELS)}{}${'}'.repeat(LEVELS)}`;

function deepBytes(): Uint8Array {
  const bytes = Buffer.alloc(5 + LEVELS * 8);
  for (let level = 0; level <= LEVELS; level++) {
    bytes.writeInt32LE(bytes.length - level * 8, level * 7);
    if (level < LEVELS) bytes.write('\x03a', level * 7 + 4);
  }
  return bytes;
}

function* endlessString() {
  const chunk = Buffer.alloc(65_536, 'x');
  for (yield Buffer.from('{"a":"'); ;) yield chunk;
}

async function rewritten() {
  const trees = collectionOf(Tree, marshal({ _id: 1, text: 'x'.repeat(9 * MIB) }));
  return { trees, value: Object.assign(await trees.findOne({}), { text: 'y'.repeat(9 * MIB) }) };
}

class Loop {}
const encoding = (encode: () => unknown) => ({ typeRegistry: new TypeRegistry([{ type: Loop, encode }]) });
const converting = encoding(() => new Loop());
const reentering = encoding((): unknown => marshal({ a: new Loop() }, reentering));

function excess<T>(
  name: string,
  code: ErrorCode,
  input: () => T,
  run: (input: Awaited<T>) => unknown,
): Excess {
  return { name, code, prepare: async () => run.bind(undefined, await input()) };
}

function writes(limit: string, code: ErrorCode, input: (make: Make) => any): Excess[] {
  return [
    excess(
      `${limit}: marshal`,
      code,
      () => input(tree),
      (value) => marshal(value),
    ),
    excess(
      `${limit}: marshal, untyped`,
      code,
      () => input(plain),
      (value) => marshal(value),
    ),
    excess(
      `${limit}: toEJSON`,
      code,
      () => input(tree),
      (value) => toEJSON(value),
    ),
    excess(
      `${limit}: a filter`,
      code,
      () => input(plain),
      (data) => collectionOf(Tree).findOne({ data }),
    ),
  ];
}

function conversions(limit: string, code: ErrorCode, input: (make: Make) => any): Excess[] {
  return [
    excess(
      `${limit}: toPlain`,
      code,
      () => input(tree),
      (value) => toPlain(value),
    ),
    excess(
      `${limit}: fromPlain`,
      code,
      () => input(plain),
      (body) => fromPlain(body, Tree),
    ),
    excess(
      `${limit}: fromPatch`,
      code,
      () => input(plain),
      (body) => fromPatch(body, Tree),
    ),
  ];
}

function reads(limit: string, code: ErrorCode, input: () => Uint8Array, text: () => string): Excess[] {
  return [
    excess(`${limit}: unmarshal`, code, input, (bytes) => unmarshal(bytes, Tree)),
    excess(`${limit}: bsonToJson`, code, input, (bytes) => bsonToJson(bytes, Tree)),
    excess(`${limit}: fromEJSON`, code, text, (json) => fromEJSON(json)),
    excess(`${limit}: compileQuery`, code, text, (query) => compileQuery(query)),
  ];
}

export const EXCESSES: readonly Excess[] = [
  ...writes('size', 'MAX_SIZE', large),
  ...reads('size', 'MAX_SIZE', largeBytes, () => JSON.stringify(large(plain))),
  ...writes('depth', 'MAX_DEPTH', nested),
  ...conversions('depth', 'MAX_DEPTH', nested),
  ...reads('depth', 'MAX_DEPTH', deepBytes, deepText),
  ...writes('shared subtrees', 'MAX_SIZE', shared),
  ...conversions('shared subtrees', 'MAX_SIZE', shared),
  excess("a document's text in a stream", 'MAX_SIZE', endlessString, (text) => fromEJSONStream(text).next()),
  excess(
    'indented text',
    'MAX_SIZE',
    () => nested(plain, 190, { list: times(300_000, () => null) }),
    (value) => toEJSON(value, { indent: 10 }),
  ),
  excess('the values of one save', 'MAX_SIZE', rewritten, ({ trees, value }) => trees.save(value)),
  excess(
    'parts of a path',
    'MAX_DEPTH',
    () => `a${'.a'.repeat(LEVELS)}`,
    (path) => collectionOf(Tree).findOne({ [path]: 1 }),
  ),
  excess(
    'conversions by hooks',
    'CYCLE',
    () => new Loop(),
    (a) => marshal({ a }, converting),
  ),
  excess(
    'calls back from hooks',
    'HOOK_FAILED',
    () => new Loop(),
    (a) => marshal({ a }, reentering),
  ),
];
