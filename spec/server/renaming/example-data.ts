import { Decimal128, ObjectId } from 'bson';
import type { Dice } from '../../support/renaming/dice';
import { scalarOf } from '../../support/renaming/examples';
import type { Scalar, Shape } from '../../support/renaming/shapes';
import { mapValues } from '../../support/renaming/trees';

/** A schema does not say what its values look like, and some operators take only dates, digits or fractions. */
export interface Flavour {
  texts: string[];
  numbers: number[];
  /** For a field of which only the name is known. */
  unknown: Shape;
}

const NUMBER: Shape = { scalars: ['number'] };
const TEXT: Shape = { scalars: ['text'] };
const WORDS = ['ash', 'Birch tree', 'cedar'];

export const FLAVOURS: Flavour[] = [
  { texts: WORDS, numbers: [1, 2, 3, 7, 40, 150], unknown: NUMBER },
  { texts: ['1', '10', '11'], numbers: [1], unknown: TEXT },
  {
    texts: ['2020-03-04T05:06:07Z', '2021-01-01T00:00:00Z'],
    numbers: [0.25, 0.5],
    unknown: { scalars: ['date'] },
  },
  { texts: WORDS, numbers: [1, 2, 3, 4], unknown: { items: NUMBER } },
];

const DAY = 86_400_000;

/** Documents under property names, in which the values that the example looks for, and their neighbours, are common. */
export function documentsOf(root: Shape, flavour: Flavour, dice: Dice) {
  const number = () => dice.pick(flavour.numbers);
  const makers: Record<Scalar, () => unknown> = {
    id: () => ObjectId.createFromTime(1_600_000_000 + dice.below(1000)),
    number,
    decimal: () => new Decimal128(`${number()}`),
    text: () => dice.pick(flavour.texts),
    flag: () => dice.oneIn(2),
    date: () => new Date(Date.UTC(2020, 0, 1) + dice.below(40) * DAY),
  };

  function near(sample: any) {
    const step = dice.pick([-1, 0, 0, 1]);
    if (scalarOf(sample) === 'number') return sample + step;
    return scalarOf(sample) === 'date' ? new Date(sample.getTime() + step * DAY) : sample;
  }

  function valueOf(shape: Shape): any {
    const { fields, items, scalars, samples = [] } = shape;
    if (items) return dice.times(1, 3, () => valueOf(items));
    if (fields) return mapValues(fields, valueOf);
    if (samples.length > 0 && !dice.oneIn(4)) return near(dice.pick(samples));
    return scalars ? makers[dice.pick(scalars)]() : valueOf(flavour.unknown);
  }

  const documents = Array.from({ length: 10 }, () => valueOf(root));
  return [...new Map(documents.map((document) => [JSON.stringify(document._id), document])).values()];
}
