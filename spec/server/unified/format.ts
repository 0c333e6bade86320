import type { Document } from 'mongodb';

// The part of MongoDB's unified test format that the CRUD tests need. What they expect is left out: here the bare
// driver says what is right, so each test serves on any version of the server.

export interface Operation {
  name: string;
  /** The id of an entity, or `testRunner`. */
  object: string;
  arguments?: Document;
}

export interface Test {
  description: string;
  operations: Operation[];
}

export interface Suite {
  createEntities: {
    client?: { id: string; uriOptions?: Document };
    database?: { id: string; databaseName: string; databaseOptions?: Document };
    collection?: { id: string; database: string; collectionName: string; collectionOptions?: Document };
  }[];
  initialData?: { collectionName: string; documents: Document[] }[];
  tests: Test[];
}
