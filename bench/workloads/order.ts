import { Random } from '../harness/random';
import type { Shape } from '../model/shape';
import { date, fraction, objectId, phrase, times, token } from './values';
import type { Workload } from './workload';

const Address: Shape = {
  name: 'Address',
  fields: { street: 'string', city: 'string', postcode: 'string', country: 'string' },
};

const Line: Shape = {
  name: 'Line',
  fields: { productId: 'objectId', sku: 'string', title: 'string', quantity: 'int32', unitPrice: 'double' },
};

const Order: Shape = {
  name: 'Order',
  fields: {
    _id: 'objectId',
    customerId: 'objectId',
    number: 'int32',
    status: 'string',
    email: 'string',
    paid: 'boolean',
    placedAt: 'date',
    updatedAt: 'date',
    shipTo: Address,
    lines: [Line],
    total: 'double',
    tags: ['string'],
  },
};

const random = new Random(2);

export const order: Workload = {
  name: 'order',
  description: 'orders with ids, dates, an address and 1 to 8 line items',
  shape: Order,
  documents: times(64, () => ({
    _id: objectId(random),
    customerId: objectId(random),
    number: random.integer(100_000, 999_999),
    status: random.pick(['pending', 'confirmed', 'shipped', 'delivered']),
    email: `${token(random, random.integer(5, 14))}@example.com`,
    paid: random.chance(0.8),
    placedAt: date(random),
    updatedAt: date(random),
    shipTo: {
      street: `${random.integer(1, 200)} ${phrase(random, 2, 3)}`,
      city: phrase(random, 1, 2),
      postcode: token(random, 6),
      country: random.pick(['DE', 'FR', 'GB', 'JP', 'US']),
    },
    lines: times(random.integer(1, 8), () => ({
      productId: objectId(random),
      sku: token(random, 10),
      title: phrase(random, 2, 6),
      quantity: random.integer(1, 12),
      unitPrice: fraction(random, 200),
    })),
    total: fraction(random, 2000),
    tags: times(random.integer(0, 3), () => phrase(random, 1, 1)),
  })),
};

export const orderWithStringIds: Workload = {
  ...order,
  name: 'order-strings',
  description: 'the same orders, whose ids are strings in our classes',
  shape: { ...Order, hasStringIds: true },
};
