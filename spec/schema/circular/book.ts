// oxlint-disable import/no-cycle -- the cycle is what is being specified
import { BsonField } from 'bson-mapper';
import { Author } from './author';

export class Book {
  @BsonField(() => Author) editor?: Author;
}
