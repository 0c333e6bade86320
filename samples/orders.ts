import {
  BsonField,
  BsonType,
  CodecOptions,
  Decimal128,
  type TypeCodec,
  TypeRegistry,
  marshal,
  t,
  unmarshal,
} from 'bson-mapper';

class Money {
  constructor(readonly amount: string) {}
}

const moneyCodec: TypeCodec<Money, Decimal128> = {
  type: Money,
  bsonType: 'decimal',
  encode: (money) => Decimal128.fromString(money.amount),
  decode: (decimal) => new Money(decimal.toString()),
};

@BsonType()
class Line {
  @BsonField(t.string) sku = '';
  @BsonField(t.int32) quantity = 1;
}

@BsonType({ collection: 'orders' })
class Order {
  @BsonField(t.objectIdString, { name: '_id' }) id?: string;
  @BsonField(t.string, { required: true }) customer!: string;
  @BsonField(t.double) weight = 0;
  @BsonField(Money) total = new Money('0');
  @BsonField([Line]) lines: Line[] = [];
}

const options = new CodecOptions({ typeRegistry: new TypeRegistry([moneyCodec]) });

const draft = new Order();
draft.id = '65f1c0de0000000000000001';
draft.customer = 'Café Zoë';
draft.weight = 4;
draft.total = new Money('19.90');
draft.lines.push(Object.assign(new Line(), { sku: 'BEANS-1KG', quantity: 2 }));

const bytes = marshal(draft, options);
console.log(`${bytes.length} bytes of BSON, which hold:`, unmarshal(bytes, { exactTypes: true }));
console.log('and read back as:', unmarshal(bytes, Order, options));
