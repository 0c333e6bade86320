import { join } from 'node:path';
import { expect } from 'chai';
import { ROOT, runSample } from './support/doc-samples';

/** Parts of what each sample must print. */
const PRINTS = {
  'class-transformer.ts': ['The plain output is the same before and after', "user_name: 'ada'"],
  'csharp-uuids.ts': [
    'set uuidRepresentation to',
    'Ada is 00112233-4455-6677-8899-aabbccddeeff, and is written back unchanged',
    'Bob is 01234567-89ab-4def-8123-456789abcdef, and is written back unchanged',
    'Beside the C# program: _id has subtype 3, Token has subtype 4',
    'Migrated: _id has subtype 4, Token has subtype 4',
  ],
  'decimal-codec.ts': ['add up to 0.3\n', 'rate is 2.15\n', 'refused at amounts.2\n', 'stored as 0.3333\n'],
  'getter-setter.ts': [
    'Read as {"to":[{"address":"ada@example.com"},{"address":"bob@example.com","name":"Bob"}],"replyTo":null}',
    'Written as {"to":["ada@example.com",{"address":"bob@example.com","name":"Bob"}],"replyTo":null}',
  ],
  'orders.ts': [
    'weight: new Double(4',
    "total: Money { amount: '19.90' }",
    "Line { sku: 'BEANS-1KG', quantity: 2 }",
  ],
};

describe('the samples', () => {
  for (const [name, parts] of Object.entries(PRINTS)) {
    it(`${name} prints what it should`, async () => {
      const output = await runSample(join(ROOT, 'samples', name));
      for (const part of parts) expect(output).to.include(part);
    });
  }
});
