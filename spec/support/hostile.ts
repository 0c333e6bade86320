import {
  BsonField,
  BsonMapperError,
  DocumentBuilder,
  RawDocument,
  RawValue,
  fromEJSON,
  fromEJSONStream,
  fromPlain,
  marshal,
  t,
  toDocument,
  toEJSON,
  toPlain,
  unmarshal,
  unmarshalAll,
  unmarshalStream,
  validate,
} from 'bson-mapper';
import { compileQuery, toShell } from 'bson-mapper/query';

// Gives each parser and writer input far past its limits, and prints how that ended. Run it with a small heap.

const LEVELS = 100_000;

class Node {
  @BsonField(() => Node) a?: Node;
  @BsonField([t.nullable(t.int32)]) list?: (number | null)[];
}

const deepBytes = Buffer.alloc(5 + LEVELS * 8);
for (let level = 0; level <= LEVELS; level++) {
  deepBytes.writeInt32LE(deepBytes.length - level * 8, level * 7);
  if (level < LEVELS) deepBytes.write('\x03a', level * 7 + 4, 'latin1');
}
const deepText = `${'{"a":'.repeat(LEVELS)}{}${'}'.repeat(LEVELS)}`;
const nested = (make: () => any) =>
  Array.from({ length: LEVELS }).reduce((a) => Object.assign(make(), { a }), make()) as object;
const falseLength = Buffer.from('ffffff7f0000000000', 'hex');
const falseInnerLength = Buffer.from('0e000000026100ffffff7f780000', 'hex');
const sparse = Object.assign(new Node(), { list: Object.assign([], { length: 1e9 }) });

const untypedSparse = { list: sparse.list };
const longLine = () => `{"a":"${'x'.repeat(50_000_000)}`;

function* endless<T>(first: T, chunk = Buffer.alloc(65_536, 'x') as T) {
  for (yield first; ;) yield chunk;
}

const ATTEMPTS = {
  'deep: unmarshal': () => unmarshal(deepBytes),
  'deep: unmarshal a class': () => unmarshal(deepBytes, Node),
  'deep: validate': () => validate(deepBytes),
  'deep: marshal': () => marshal(nested(() => new Node())),
  'deep: marshal raw bytes': () => marshal(new RawDocument(deepBytes)),
  'deep: toDocument': () => toDocument(nested(() => new Node())),
  'deep: toPlain': () => toPlain(nested(() => ({}))),
  'deep: fromPlain': () =>
    fromPlain(
      nested(() => ({})),
      Node,
    ),
  'deep: fromEJSON': () => fromEJSON(deepText),
  'deep: fromEJSONStream': () => fromEJSONStream([deepText]).next(),
  'deep: compileQuery': () => compileQuery(deepText),
  'deep: unmarshalStream': () => unmarshalStream([deepBytes]).next(),
  'deep: arrays in fromEJSON': () => fromEJSON(`{"a":${'['.repeat(LEVELS)}`),
  'deep: scopes in fromEJSON': () => fromEJSON('{"a":{"$code":"","$scope":'.repeat(LEVELS)),
  'deep: toEJSON': () => toEJSON(nested(() => ({}))),
  'deep: toShell': () => toShell(nested(() => ({}))),
  'deep: a builder': () => {
    const builder = new DocumentBuilder();
    for (let level = 0; level < LEVELS; level++) builder.openDocument('a');
  },
  'length: of a string': () => unmarshal(falseInnerLength),
  'length: a raw lookup': () => new RawDocument(falseInnerLength).get('b'),
  'length: validate': () => validate(falseLength),
  'length: unmarshalAll': () => unmarshalAll(falseLength),
  'length: unmarshal': () => unmarshal(falseLength),
  'length: unmarshalStream': () => unmarshalStream(endless(falseLength)).next(),
  'sparse: marshal': () => marshal(sparse),
  'sparse: toDocument': () => toDocument(sparse),
  'sparse: toPlain': () => toPlain(sparse),
  'sparse: fromPlain': () => fromPlain({ ...sparse }, Node),
  'sparse: fromPlain a vector': () => fromPlain(untypedSparse, t.record(t.vector('float32'))),
  'sparse: marshal untyped': () => marshal(untypedSparse),
  'sparse: toEJSON': () => toEJSON(untypedSparse),
  'sparse: toShell': () => toShell(untypedSparse),
  'sparse: a builder': () => new DocumentBuilder().array('a', sparse.list),
  'sparse: bind': () => compileQuery('{ a: { $in: $1 } }').bind({ $1: sparse.list }),
  'wide: a raw array in a builder': () => {
    const nulls = RawValue.from(Array.from({ length: 1_900_000 }, () => null));
    return new DocumentBuilder({ maxSize: 1024 }).array('a', nulls);
  },
  'endless: a string': () => fromEJSONStream(endless(Buffer.from('{"a":"'))).next(),
  'endless: in strings': () => fromEJSONStream(endless('{"a":"', 'x'.repeat(65_536))).next(),
  'endless: fromEJSON': () => fromEJSON(`${longLine()}"}`),
  'endless: compileQuery': () => compileQuery(longLine()),
  'endless: a line': () => fromEJSONStream(endless(Buffer.from('line'))).next(),
};

async function main() {
  for (const [name, attempt] of Object.entries<() => unknown>(ATTEMPTS)) {
    const start = performance.now();
    const code = await (async () => attempt())().then(
      () => 'accepted',
      (error) => (error instanceof BsonMapperError ? error.code : String(error)),
    );
    console.log(JSON.stringify({ name, code, ms: Math.round(performance.now() - start) }));
  }
}

void main();
