import { mongodbWorkload } from './mongodb';
import { numbered, token } from './values';

export const small = mongodbWorkload({
  name: 'small',
  description: '13 short strings and integers',
  file: 'small_doc.json',
  standIn: (random) => ({
    ...numbered('label', 7, () => token(random, 8)),
    ...numbered('count', 6, () => random.integer(0, 1e8)),
  }),
});
