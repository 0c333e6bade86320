import { serialize } from 'bson';
import {
  BSONRegExp,
  BSONSymbol,
  BSONUndefined,
  Binary,
  BsonField,
  Code,
  DBPointer,
  Decimal128,
  Double,
  MaxKey,
  MinKey,
  ObjectId,
  Timestamp,
  UUID,
  t,
} from 'bson-mapper';
import { check, documentOf, hex, make, same } from '../harness.ts';

const ID = 'aabbccddeeff001122334455';
const UUID_TEXT = '00112233-4455-6677-8899-aabbccddeeff';

check('every current BSON type, untyped', ({ maps }) => {
  const document = {
    doubles: [1.5, -0, NaN, -Infinity],
    string: 'text',
    nested: { list: [1, [true, null]] },
    binary: new Binary(Uint8Array.of(1, 2), 0x80),
    uuid: new UUID(UUID_TEXT),
    id: new ObjectId(ID),
    date: new Date(-1),
    regex: /a+/i,
    code: new Code('f()'),
    scoped: new Code('f(a)', { a: 1 }),
    int: -(2 ** 31),
    timestamp: new Timestamp({ t: 1, i: 2 }),
    long: 2n ** 63n - 1n,
    decimal: Decimal128.fromString('-1.10E+100'),
    min: new MinKey(),
    max: new MaxKey(),
  };
  maps(document, document);
});

check('exact types', ({ maps }) => {
  const document = {
    double: new Double(4),
    int: 4,
    long: 4n,
    symbol: new BSONSymbol('s'),
    regex: new BSONRegExp('a b', 'x'),
  };
  maps(document, document, { exactTypes: true });
});

check('undefined and DBPointer', ({ read, write }) => {
  const stored = documentOf(`06 7500  0c 7000 04000000 612e6200 ${ID}`);
  const document = read(stored, undefined, { exactTypes: true });
  same(document, { u: new BSONUndefined(), p: new DBPointer('a.b', new ObjectId(ID)) });
  same(hex(write(document)), hex(stored));
});

check('declared scalars', ({ maps }) => {
  class Scalars {
    @BsonField(t.objectIdString) id = ID;
    @BsonField(t.int32) int = -7;
    @BsonField(t.double) double = 4;
    @BsonField(t.int64) long = -(2n ** 63n);
    @BsonField(t.int64Number) safe = 2 ** 53 - 1;
    @BsonField([t.number]) numbers = [1, 2 ** 31, 0.5];
    @BsonField(t.boolean) flag = true;
    @BsonField(t.bytes) bytes: Uint8Array = Uint8Array.of(0, 255);
    @BsonField(t.vector('float32')) vector: Float32Array = Float32Array.of(1.5, -2);
  }
  const scalars = new Scalars();
  maps(scalars, {
    ...scalars,
    id: new ObjectId(ID),
    double: new Double(4),
    safe: 2n ** 53n - 1n,
    vector: Binary.fromFloat32Array(scalars.vector),
  });
});

check('UUIDs in each representation', ({ maps }) => {
  class Keys {
    @BsonField(t.uuid) value?: UUID;
    @BsonField(t.uuidString) text?: string;
  }
  const keys = make(Keys, { value: new UUID(UUID_TEXT), text: UUID_TEXT });
  for (const [uuidRepresentation, digits, subtype] of [
    ['standard', '00112233445566778899aabbccddeeff', 4],
    ['pythonLegacy', '00112233445566778899aabbccddeeff', 3],
    ['javaLegacy', '7766554433221100ffeeddccbbaa9988', 3],
    ['csharpLegacy', '33221100554477668899aabbccddeeff', 3],
  ] as const) {
    const binary = Binary.createFromHexString(digits, subtype);
    maps(keys, { value: binary, text: binary }, { uuidRepresentation });
  }
});

check('results own their memory', ({ read, write }) => {
  const document = { id: new ObjectId(ID), data: new Binary(Uint8Array.of(1)), text: 'a'.repeat(99) };
  const bytes = write(document);
  write({ other: 'b'.repeat(200) });
  same(hex(bytes), hex(serialize(document)));
  const copy = read(bytes);
  bytes.fill(0);
  same(copy, document);
});

check('a large document, and one inside a larger buffer', ({ maps, read }) => {
  const document = { rows: Array.from({ length: 5000 }, (_, index) => ({ index, name: `row ${index}` })) };
  maps(document, document);
  same(read(Uint8Array.of(9, ...serialize({ a: 1.5 }), 9).subarray(1, -1)), { a: 1.5 });
});
