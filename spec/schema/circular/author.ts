// oxlint-disable import/no-cycle -- the cycle is what is being specified
import { BsonField } from 'bson-mapper';
import { Book } from './book';

export class Author {
  @BsonField(() => [Book]) books: Book[] = [];
}
