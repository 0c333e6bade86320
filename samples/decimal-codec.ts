import {
  BsonField,
  CodecOptions,
  Decimal128,
  EncodeError,
  type TypeCodec,
  TypeRegistry,
  marshal,
  unmarshal,
} from 'bson-mapper';
import { Decimal } from 'decimal.js';

// A Decimal128 holds 34 digits, and a Decimal any number of them. `fromString` throws where it would
// have to round, and the library reports that with the field's path.
const decimalCodec: TypeCodec<Decimal, Decimal128> = {
  type: Decimal,
  bsonType: 'decimal',
  encode: (decimal) => Decimal128.fromString(decimal.valueOf()),
  decode: (stored) => new Decimal(stored.toString()),
};

const options = new CodecOptions({ typeRegistry: new TypeRegistry([decimalCodec]) });

class Invoice {
  @BsonField([Decimal]) amounts: Decimal[] = [];
}

const invoice = new Invoice();
invoice.amounts.push(new Decimal('0.1'), new Decimal('0.2'));

const { amounts } = unmarshal(marshal(invoice, options), Invoice, options);
console.log(`The amounts add up to ${Decimal.sum(...amounts)}`);

// The codec serves documents without a class too.
const { rate } = unmarshal<{ rate: Decimal }>(marshal({ rate: new Decimal('1.075') }, options), options);
console.log(`Twice the rate is ${rate.times(2)}`);

const third = new Decimal(`0.${'3'.repeat(40)}`);
invoice.amounts.push(third);
try {
  marshal(invoice, options);
} catch (error) {
  if (!(error instanceof EncodeError)) throw error;
  console.log(`40 digits are refused at ${error.path.join('.')}`);
}

// Rounding is the caller's decision.
invoice.amounts[2] = third.toDecimalPlaces(4);
console.log(
  `Rounded first, it is stored as ${unmarshal(marshal(invoice, options), Invoice, options).amounts[2]}`,
);
