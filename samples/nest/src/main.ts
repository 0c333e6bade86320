import { Module, StandardSchemaValidationPipe } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { NestExpressApplication } from '@nestjs/platform-express';
import { ArticlesController } from './articles.controller.js';
import { AuthorsController } from './authors.controller.js';
import { DatabaseModule } from './database.module.js';

@Module({ imports: [DatabaseModule], controllers: [AuthorsController, ArticlesController] })
class AppModule {}

const app = await NestFactory.create<NestExpressApplication>(AppModule, { logger: ['error', 'warn'] });
app.useBodyParser('json', { type: ['application/json', 'application/merge-patch+json'] });
app.useGlobalPipes(new StandardSchemaValidationPipe()).enableShutdownHooks();
await app.listen(process.env.PORT ?? 3000, '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}`);
