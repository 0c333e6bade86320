import { serialize } from 'bson';
import { BsonField, Decimal128, RawValue, SET_ZERO, TypeRegistry, mgoOptions, t } from 'bson-mapper';
import { check, hex, make, same } from '../harness.ts';

check('a registered codec, declared and untyped', ({ maps }) => {
  class Money {
    constructor(readonly amount: string) {}
  }
  class Bill {
    @BsonField(Money) total = new Money('0');
  }
  const codec = {
    type: Money,
    bsonType: 'decimal' as const,
    encode: (money: Money) => Decimal128.fromString(money.amount),
    decode: (decimal: Decimal128) => new Money(decimal.toString()),
  };
  const options = { typeRegistry: new TypeRegistry([codec]) };
  const stored = { total: Decimal128.fromString('19.90') };
  maps(make(Bill, { total: new Money('19.90') }), stored, options);
  maps({ total: new Money('19.90') }, stored, options);
});

check('the fallback encoder', ({ write }) => {
  const typeRegistry = new TypeRegistry([], { fallbackEncoder: String });
  same(
    hex(write({ query: new URLSearchParams({ a: '1' }) }, { typeRegistry })),
    hex(serialize({ query: 'a=1' })),
  );
});

check('hooks, which may call the library again', ({ maps, options, read, write }) => {
  class AsValue {
    count = 0;
    marshalBSONValue() {
      return RawValue.from(this.count, t.int64Number, options());
    }
    unmarshalBSONValue(raw: RawValue) {
      this.count = raw.unmarshal(t.int64Number);
    }
  }
  class AsDocument {
    count = 0;
    marshalBSON() {
      return write({ n: this.count });
    }
    unmarshalBSON(bytes: Uint8Array) {
      this.count = read(bytes).n;
    }
  }
  class AsText {
    text = '';
    getBSON() {
      return this.text;
    }
    setBSON(raw: RawValue) {
      this.text = raw.unmarshal(t.string);
      return this.text === '' ? SET_ZERO : undefined;
    }
  }
  class Holder {
    @BsonField(AsValue) value?: AsValue;
    @BsonField([AsDocument]) documents?: AsDocument[];
    @BsonField(AsText) text?: AsText | null;
  }
  const holder = make(Holder, {
    value: make(AsValue, { count: 1 }),
    documents: [make(AsDocument, { count: 2 })],
    text: make(AsText, { text: 'three' }),
  });
  maps(holder, { value: 1n, documents: [{ n: 2 }], text: 'three' });
  same(read(serialize({ text: '' }), Holder).text, null);
});

check('the mgo preset', ({ write }) => {
  class Post {
    @BsonField([t.string]) tagList: string[] | null = null;
  }
  same(hex(write(new Post(), mgoOptions)), hex(serialize({ taglist: [] })));
});
