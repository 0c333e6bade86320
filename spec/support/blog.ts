import { BsonField, BsonType, type Decimal128, t } from 'bson-mapper';

// A model whose stored keys and stored ids differ from those in code, for the specs of pipelines.

@BsonType({ collection: 'users', naming: 'snake_case' })
export class User {
  @BsonField(t.objectIdString, { name: '_id' }) id?: string;
  @BsonField(t.string) fullName?: string;
  @BsonField(t.objectIdString) bossId?: string;
  @BsonField(t.uuidString) apiKey?: string;
}

export class Part {
  @BsonField(t.int32, { name: 'q' }) quantity?: number;
  @BsonField(t.objectIdString, { name: 'm' }) makerId?: string;
}

@BsonType({ collection: 'posts', naming: 'snake_case' })
export class Post {
  @BsonField(t.objectIdString, { name: '_id' }) id?: string;
  @BsonField(t.objectIdString) authorId?: string;
  @BsonField(t.double) unitPrice?: number;
  @BsonField(t.decimal) listPrice?: Decimal128;
  @BsonField(t.int64Number) viewCount?: number;
  @BsonField([t.string]) tags?: string[];
  @BsonField([t.objectIdString]) readerIds?: string[];
  @BsonField([Part]) usedParts?: Part[];
  @BsonField(Part) mainPart?: Part;
}
