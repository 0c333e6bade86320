import { Body, ConflictException, Controller, Inject, type OnModuleInit, Post } from '@nestjs/common';
import { standardSchema } from 'bson-mapper';
import { MappedCollection } from 'bson-mapper/mongodb';
import { Author } from './model.js';

const NEW_AUTHOR = { schema: standardSchema(Author, { only: ['fullName', 'email'] }) };

@Controller('authors')
export class AuthorsController implements OnModuleInit {
  constructor(@Inject(Author) private readonly authors: MappedCollection<Author>) {}

  async onModuleInit(): Promise<void> {
    await this.authors.createIndex({ email: 1 }, { unique: true });
  }

  @Post()
  async create(@Body(NEW_AUTHOR) author: Author): Promise<Author> {
    try {
      await this.authors.insertOne(author);
      return author;
    } catch (error) {
      const taken = this.authors.duplicateProperties(error);
      throw taken ? new ConflictException(`Already taken: ${taken.join(', ')}`) : error;
    }
  }
}
