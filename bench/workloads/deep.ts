import type { Document } from 'bson';
import type { Random } from '../harness/random';
import { mongodbWorkload } from './mongodb';
import { token } from './values';

export const deep = mongodbWorkload({
  name: 'deep',
  description: 'a binary tree of six levels',
  file: 'deep_bson.json',
  standIn: (random) => tree(random, 6),
});

function tree(random: Random, levels: number): Document {
  if (levels === 1) return { firstLabel: token(random, 8), lastLabel: token(random, 8) };
  return { first: tree(random, levels - 1), last: tree(random, levels - 1) };
}
