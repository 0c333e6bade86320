import { BSON } from 'mongodb';
import { type Document, type Entries, documentOf, entriesOf } from '../../values/document.js';
import { isMap } from '../../values/recognise.js';

const MEASURES_MAPS = BSON.calculateObjectSize(new Map([['a', 1]])) > BSON.calculateObjectSize({});

/**
 * As `documentOf`. The driver splits a batch by its documents' sizes, and an older `bson` measures a Map by
 * its properties, though it writes its entries. There, a Map gets a property that measures no less than they do.
 */
export function sizedDocumentOf(entries: Entries): Document {
  const document = documentOf(entries);
  return MEASURES_MAPS || !isMap(document) ? document : Object.assign(document, { measured: entries });
}

/** `document` with other values for some keys. A new `_id` comes first, and undefined takes a key away. */
export function withEntries(document: Document, changes: Entries): Document {
  const id = changes.filter(([key]) => key === '_id');
  const entries = new Map([...id, ...entriesOf(document), ...changes]);
  return sizedDocumentOf([...entries].filter(([, value]) => value !== undefined));
}
