import { BsonField, BsonType, t, toJsonSchema } from 'bson-mapper';
import { expect } from 'chai';
import { Money, OPTIONS, Square } from '../support/shop';

describe('toJsonSchema', () => {
  it('gives stored keys and types, with null wherever it may be written', () => {
    @BsonType({ naming: 'snake_case' })
    class Item {
      @BsonField(t.number, { required: true }) unitCount!: number;
      @BsonField(t.enum(['a', 'b'])) grade?: 'a' | 'b';
      @BsonField(t.map(t.tuple(t.int64))) sizes?: Map<string, [bigint]>;
      @BsonField(Money) cost?: Money;
      @BsonField(t.any) extra?: unknown;
      @BsonField(() => [Item]) parts?: Item[];
    }
    expect(toJsonSchema(Item, OPTIONS)).to.deep.equal({
      bsonType: 'object',
      required: ['unit_count'],
      properties: {
        unit_count: { bsonType: ['int', 'double'] },
        grade: { enum: ['a', 'b', null] },
        sizes: {
          bsonType: ['object', 'null'],
          additionalProperties: {
            bsonType: 'array',
            items: [{ bsonType: 'long' }],
            minItems: 1,
            maxItems: 1,
          },
        },
        cost: { bsonType: ['decimal', 'null'] },
        extra: {},
        parts: { bsonType: ['array', 'null'], items: { bsonType: 'object' } },
      },
    });
  });

  it("requires a subclass's tag, and closes a class that refuses unknown fields to all but _id", () => {
    const schema = toJsonSchema(Square, { unknownFields: 'error' });
    expect(schema).to.deep.include({ required: ['kind'], additionalProperties: false });
    expect(schema.properties).to.have.keys('_id', 'kind', 'colour', 'side');
  });
});
