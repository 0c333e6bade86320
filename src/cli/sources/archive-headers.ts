import { unmarshal } from '../../api/marshal.js';
import { DecodeError } from '../../errors.js';
import { t } from '../../kinds/t.js';
import { defineType } from '../../schema/define-type.js';
import { type Frame, archiveError } from './archive-frames.js';

const TEXT = { type: t.string, required: true } as const;

/** The first document. */
export class ArchiveHeader {
  declare version: string;
}
defineType(ArchiveHeader, { version: TEXT });

/** One for each collection follows the archive's header. */
export class CollectionHeader {
  declare db: string;
  declare collection: string;
  declare metadata?: string;
}
defineType(CollectionHeader, { db: TEXT, collection: TEXT, metadata: t.string });

/** It begins a run of one collection's documents, or with `EOF` says that there are no more. */
export class SegmentHeader {
  declare db: string;
  declare collection: string;
  declare EOF?: boolean;
  declare CRC?: bigint;
}
defineType(SegmentHeader, { db: TEXT, collection: TEXT, EOF: t.boolean, CRC: t.int64 });

export function readHeader<T extends object>({ bytes, offset }: Frame, type: new () => T): T {
  if (bytes === undefined) throw archiveError(offset, 'expected a header, found a terminator');
  try {
    return unmarshal(bytes, type);
  } catch (error) {
    if (!(error instanceof DecodeError)) throw error;
    throw archiveError(offset, `a header is damaged (${error.message})`);
  }
}
