import type { MongoClientOptions } from 'mongodb';

/** Each of the client's options for reading replies, at the value that is not its default. */
export const READING_OPTIONS: MongoClientOptions[] = [
  { raw: true },
  { fieldsAsRaw: { parts: true } },
  { promoteBuffers: true },
  { promoteLongs: false },
  { promoteValues: false },
  { useBigInt64: true },
  { bsonRegExp: true },
  { enableUtf8Validation: false },
];

/** Likewise for writing commands. */
export const WRITING_OPTIONS: MongoClientOptions[] = [
  { ignoreUndefined: true },
  { serializeFunctions: true },
  { checkKeys: true },
];
