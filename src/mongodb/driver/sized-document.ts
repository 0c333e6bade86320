import { BSON } from 'mongodb';
import { type Document, type Entries, documentOf } from '../../values/document.js';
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
