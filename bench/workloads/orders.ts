import { type Document, deserialize, serialize } from 'bson';
import { order } from './order';
import { times } from './values';

/** Ten thousand orders, each an object of its own. */
export const ORDERS: Document[] = times(10_000, (index) =>
  deserialize(serialize(order.documents[index % order.documents.length])),
);
