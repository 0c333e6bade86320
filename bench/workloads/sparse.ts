import { Random } from '../harness/random';
import type { Scalar } from '../model/shape';
import { date, fraction, objectId, phrase, times } from './values';
import type { Workload } from './workload';

const FIELDS: Record<string, Scalar> = {
  accountId: 'objectId',
  referrerId: 'objectId',
  firstName: 'string',
  lastName: 'string',
  nickname: 'string',
  company: 'string',
  department: 'string',
  jobTitle: 'string',
  street: 'string',
  city: 'string',
  region: 'string',
  country: 'string',
  language: 'string',
  plan: 'string',
  age: 'int32',
  logins: 'int32',
  failedLogins: 'int32',
  followers: 'int32',
  following: 'int32',
  balance: 'double',
  rating: 'double',
  latitude: 'double',
  longitude: 'double',
  active: 'boolean',
  verified: 'boolean',
  subscribed: 'boolean',
  createdAt: 'date',
  updatedAt: 'date',
  lastSeenAt: 'date',
  expiresAt: 'date',
};

const random = new Random(5);

const VALUES: Record<Scalar, () => unknown> = {
  string: () => phrase(random, 1, 2),
  boolean: () => random.chance(0.5),
  int32: () => random.integer(0, 10_000),
  double: () => fraction(random, 90),
  date: () => date(random),
  objectId: () => objectId(random),
};

export const sparse: Workload = {
  name: 'sparse',
  description: 'about 12 of 30 optional fields, chosen and ordered anew in each document',
  shape: { name: 'Profile', fields: FIELDS, sparse: true },
  // Many, so that the processor's branch predictor can't learn the key orders.
  documents: times(1024, () => {
    const present = Object.entries(FIELDS).filter(() => random.chance(0.4));
    return Object.fromEntries(random.shuffled(present).map(([key, type]) => [key, VALUES[type]()]));
  }),
};
