import {
  BsonField,
  BsonType,
  CodecOptions,
  DecodeError,
  RawDocument,
  marshal,
  t,
  unmarshal,
} from 'bson-mapper';

// A collection as an older C# program left it: each Guid is binary of subtype 3, with its first
// three groups reversed.
const collection = [
  '2d000000 05 5f696400 10000000 03 33221100 5544 7766 8899aabbccddeeff 02 4e616d6500 04000000 41646100 00',
  '2d000000 05 5f696400 10000000 03 67452301 ab89 ef4d 8123456789abcdef 02 4e616d6500 04000000 426f6200 00',
].map((digits) => Buffer.from(digits.replaceAll(' ', ''), 'hex'));

@BsonType({ collection: 'customers' })
class Customer {
  @BsonField(t.uuidString, { name: '_id' }) id = '';
  @BsonField(t.string, { name: 'Name' }) name = '';
  // A newer field, which has been standard from the start.
  @BsonField(t.uuidString, { name: 'Token', uuidRepresentation: 'standard' }) token?: string;
}

try {
  unmarshal(collection[0], Customer);
} catch (error) {
  if (!(error instanceof DecodeError)) throw error;
  console.log(error.message);
}

const legacy = new CodecOptions({ uuidRepresentation: 'csharpLegacy' });
const customers = collection.map((bytes) => unmarshal(bytes, Customer, legacy));
for (const [index, customer] of customers.entries()) {
  const isSame = collection[index].equals(marshal(customer, legacy));
  console.log(`${customer.name} is ${customer.id}, and is written back ${isSame ? 'unchanged' : 'changed'}`);
}

/** A binary's subtype follows its four bytes of length. */
function subtypes(bytes: Uint8Array) {
  const binaries = [...new RawDocument(bytes)].filter(([, value]) => value.type === 'binData');
  return binaries.map(([key, value]) => `${key} has subtype ${value.bytes[4]}`).join(', ');
}

const [ada] = customers;
ada.token = crypto.randomUUID();
console.log(`Beside the C# program: ${subtypes(marshal(ada, legacy))}`);
// To migrate, read under the old representation and write under the default.
console.log(`Migrated: ${subtypes(marshal(ada))}`);
