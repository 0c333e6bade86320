import { Long } from 'bson';
import { BsonField, BsonType, UUID, t } from 'bson-mapper';

// Properties have their stored names, so one call suits a bare and a mapped collection.
// For each of the client's options that changes how a value is read, there is such a value.

@BsonType()
export class Part {
  @BsonField(t.string) label!: string;
}

@BsonType({ collection: 'things' })
export class Thing {
  @BsonField(t.uuid) _id!: UUID;
  @BsonField(t.string) name!: string;
  @BsonField(t.int32) count!: number;
  @BsonField(t.int64) serial!: bigint;
  @BsonField(RegExp) pattern!: RegExp;
  @BsonField(t.array(Part)) parts!: Part[];
}

export const idOf = (n: number) => new UUID(`00112233-4455-4677-8899-aabbccddee0${n}`);

export const storedThing = (n: number) => ({
  _id: idOf(n),
  name: `née ${n}`,
  count: n,
  serial: Long.fromNumber(n),
  pattern: /^a/i,
  parts: [{ label: 'lid' }],
});

export const newThing = (n: number) =>
  Object.assign(new Thing(), storedThing(n), {
    serial: BigInt(n),
    parts: [Object.assign(new Part(), { label: 'lid' })],
  });
