import type { Dice } from '../../support/renaming/dice';
import type { Shape } from '../../support/renaming/shapes';
import { Expressions } from './expressions';
import { valueOf } from './market';
import { isDeclared, pathsIn } from './paths';

/** A random filter, which more often than not leaves some documents. */
export function filterOf(dice: Dice, root: Shape, variables?: Record<string, Shape>): object {
  return dice.oneOf<object>(
    () => onField(dice, root),
    () => onField(dice, root),
    () => ({ $expr: Expressions.over(dice, root, variables).condition() }),
    () => ({ [dice.pick(['$or', '$nor'])]: dice.times(1, 2, () => filterOf(dice, root, variables)) }),
  );
}

export function onField(dice: Dice, root: Shape): object | undefined {
  const chosen = dice.pick(pathsIn(root));
  if (!chosen) return undefined;
  const { path, shape } = chosen;
  const item = shape.items ?? shape;
  const value = () => valueOf(item, dice);
  const condition = dice.oneOf<object>(
    () => !item.scalars && { $exists: true },
    () => isDeclared(item) && { $ne: value() },
    () => isDeclared(item) && { [dice.pick(['$in', '$nin'])]: [value(), value(), value()] },
    () => item.scalars && dice.pick([{ $gte: value() }, { $not: { $gt: value() } }, { $eq: value() }]),
    () => shape.items?.scalars && { $all: [value()] },
    () => shape.items?.fields && { $elemMatch: onField(dice, item) ?? {} },
  );
  return { [path]: '$eq' in condition && dice.oneIn(2) ? condition.$eq : condition };
}
