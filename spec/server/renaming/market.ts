import { ObjectId } from 'bson';
import type { Dice } from '../../support/renaming/dice';
import { PRIMARY, type Shape } from '../../support/renaming/shapes';
import { mapValues } from '../../support/renaming/trees';

// The collections that random queries run on. Values are few, so that comparisons and joins often hit.

export const ID: Shape = { scalars: ['id'] };
export const NUMBER: Shape = { scalars: ['number'] };
export const TEXT: Shape = { scalars: ['text'] };
export const FLAG: Shape = { scalars: ['flag'] };

const LINE: Shape = { mark: 'l', fields: { partId: ID, amount: NUMBER, label: TEXT } };
const PLACE: Shape = { mark: 'p', fields: { label: TEXT, agentId: ID } };

export const COLLECTIONS = {
  orders: {
    mark: 'o',
    fields: {
      [PRIMARY]: ID,
      ownerId: ID,
      watcherIds: { items: ID },
      amount: NUMBER,
      label: TEXT,
      lines: { items: LINE },
      place: PLACE,
    },
  },
  users: {
    mark: 'u',
    fields: { [PRIMARY]: ID, bossId: ID, friendIds: { items: ID }, label: TEXT, level: NUMBER, home: PLACE },
  },
} satisfies Record<string, Shape>;

export const IDS = Array.from({ length: 6 }, (_, index) => new ObjectId(`${index}`.padStart(24, 'a')));

/** What every query is given as its `let` option. */
export const VARIABLES = { me: IDS[1], team: [IDS[0], IDS[2]] };

export function valueOf(shape: Shape, dice: Dice): any {
  if (shape.items) return dice.times(0, 3, () => valueOf(shape.items!, dice));
  if (shape.fields) return mapValues(shape.fields, (field) => valueOf(field, dice));
  if (shape === ID) return dice.pick(IDS.slice(0, 4));
  if (shape === FLAG) return dice.oneIn(2);
  return shape === NUMBER ? dice.below(4) : dice.pick(['ash', 'birch', 'cedar']);
}

/** The last two each lack a field. */
export function documentsOf(shape: Shape, dice: Dice) {
  return IDS.map((_id, index) => {
    const fields = Object.entries(valueOf(shape, dice)).filter(([name]) => name !== PRIMARY);
    if (index >= IDS.length - 2) fields.splice(index === IDS.length - 1 ? 0 : -1, 1);
    return { _id, ...Object.fromEntries(fields) };
  });
}
