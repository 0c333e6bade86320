import { Random } from '../harness/random';
import { fraction, times, token } from './values';
import type { Workload } from './workload';

const random = new Random(3);

export const numbers: Workload = {
  name: 'numbers',
  description: 'an array of 256 doubles and one of 256 integers',
  shape: { name: 'Series', fields: { sensor: 'string', readings: ['double'], counts: ['int32'] } },
  documents: times(16, () => ({
    sensor: token(random, 12),
    readings: times(256, () => fraction(random, 1000)),
    counts: times(256, () => random.integer(-1e6, 1e6)),
  })),
};
