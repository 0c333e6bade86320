import { type Change, type Table, each } from './roles.js';

interface Leaf {
  readonly kind: Change;
}

/** The operand of each of these is a document of paths. This is the role of what stands under a path. */
export const UPDATES: Table<Leaf> = {
  ...each<Leaf>('$set $setOnInsert $min $max', { kind: 'assigned' }),
  ...each<Leaf>('$inc $mul', { kind: 'amount' }),
  $bit: { kind: 'bits' },
  $unset: { kind: 'removed' },
  $rename: { kind: 'newPath' },
  $currentDate: { kind: 'clock' },
  $push: { kind: 'pushed' },
  $addToSet: { kind: 'added' },
  $pop: { kind: 'popped' },
  $pull: { kind: 'pulled' },
  $pullAll: { kind: 'pulledAll' },
};
