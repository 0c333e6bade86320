import {
  Binary,
  BsonField,
  BsonType,
  CodecOptions,
  Decimal128,
  ObjectId,
  TypeRegistry,
  UUID,
  t,
} from 'bson-mapper';

// A small model that uses a little of everything, for the specs of collections and queries.

export const H = 'aabbccddeeff001122334455';
export const ID = new ObjectId(H);
export const TOKEN = new UUID('00112233-4455-6677-8899-aabbccddeeff');
export const JAVA_TOKEN = new Binary(Buffer.from('7766554433221100ffeeddccbbaa9988', 'hex'), 3);

export const decimal = (text: string) => Decimal128.fromString(text);

export class Money {
  constructor(readonly amount: string) {}
}

export const OPTIONS = new CodecOptions({
  uuidRepresentation: 'javaLegacy',
  typeRegistry: new TypeRegistry([
    {
      type: Money,
      bsonType: 'decimal',
      encode: (money: Money) => decimal(money.amount),
      decode: (value: Decimal128) => new Money(value.toString()),
    },
  ]),
});

@BsonType({ collection: 'shapes', discriminatorKey: 'kind' })
export abstract class Shape {
  @BsonField(t.string) colour?: string;
}

@BsonType({ discriminator: 'disc' })
export class Disc extends Shape {
  @BsonField(t.double, { name: 'r' }) radius = 1;
}

@BsonType({ discriminator: 'ring' })
export class Ring extends Disc {}

@BsonType({ discriminator: 'square' })
export class Square extends Shape {
  @BsonField(t.int32) side = 1;
}

export class Line {
  @BsonField(t.string) sku = '';
  @BsonField(t.int64Number, { name: 'q' }) quantity = 1;
}

@BsonType({ collection: 'orders', naming: 'snake_case' })
export class Order {
  @BsonField(t.objectIdString, { name: '_id' }) id?: string;
  @BsonField(t.string, { aliases: ['level'] }) tier = 'basic';
  @BsonField(t.double) netWeight?: number;
  @BsonField(Money) cost?: Money;
  @BsonField(t.int32, { omitEmpty: true }) fee?: number;
  @BsonField(t.date) due?: Date;
  @BsonField(t.uuid) token?: UUID;
  @BsonField([t.string]) tags?: string[] | null;
  @BsonField([Line]) lines?: Line[];
  @BsonField(Shape) part?: Shape;
  @BsonField(t.map(t.double)) scores?: Map<string, number>;
  @BsonField(t.any) extra?: unknown;
}

export const make = <T extends object>(type: new () => T, fields: Partial<T> = {}): T =>
  Object.assign(new type(), fields);
