/* oxlint-disable unicorn/no-thenable -- `then` is an operand of $cond and $switch */
import type { Dice } from '../../support/renaming/dice';
import { PRIMARY, type Shape } from '../../support/renaming/shapes';
import { isDocument, mapValues } from '../../support/renaming/trees';
import { FLAG, ID, NUMBER, TEXT, valueOf } from './market';
import { isDeclared, isSame, pathsIn, withField } from './paths';

export interface Typed {
  code: any;
  shape: Shape;
}

/** Some are properties elsewhere, which a computed field must not be mistaken for. */
const NEW_NAMES = [
  'first',
  'second',
  'third',
  'fourth',
  'ownerId',
  'amount',
  'label',
  'lines',
  'bossId',
  'level',
];

export function newNames(dice: Dice, most: number, beside: Shape = {}) {
  const taken = Object.keys(beside.fields ?? {});
  return dice.some(
    [...NEW_NAMES, `field${taken.length}`].filter((name) => !taken.includes(name)),
    most,
  );
}

export const documentOf = (fields: Record<string, Typed>): Typed => ({
  code: mapValues(fields, ({ code }) => code),
  shape: { fields: mapValues(fields, ({ shape }) => shape) },
});

export const isWrittenOut = (code: unknown) => isDocument(code) && !Object.keys(code)[0].startsWith('$');

const orEmpty = ({ code }: Typed) => ({ $ifNull: [code, []] });

/** Random expressions that the server can evaluate. An id constant is only ever put where it meets a field. */
export class Expressions {
  static over(dice: Dice, root: Shape, variables: Record<string, Shape> = {}) {
    const fields = pathsIn(root).map(({ path, value }) => ({ code: `$${path}`, shape: value }));
    const rooted = dice.oneIn(4) ? { [dice.pick(['ROOT', 'CURRENT'])]: root } : {};
    return new Expressions(dice, fields, 2).with({ ...variables, ...rooted });
  }

  private constructor(
    private readonly dice: Dice,
    private readonly references: Typed[],
    private readonly depth: number,
  ) {}

  with(variables: Record<string, Shape>) {
    const added = Object.entries(variables).flatMap(([name, shape]) => [
      { code: `$$${name}`, shape },
      ...pathsIn(shape, 2).map(({ path, value }) => ({ code: `$$${name}.${path}`, shape: value })),
    ]);
    const visible = this.references.filter(
      ({ code }) => !(code.split('.')[0].slice(2) in variables && code[1] === '$'),
    );
    return new Expressions(this.dice, [...visible, ...added], this.depth);
  }

  private get inner() {
    return new Expressions(this.dice, this.references, this.depth - 1);
  }

  /** Variables are as likely as fields, however few they are. */
  reference(accepts: (shape: Shape) => unknown = () => true): Typed | undefined {
    const fitting = this.references.filter(({ shape }) => accepts(shape));
    const variables = fitting.filter(({ code }) => code.startsWith('$$'));
    return this.dice.pick(variables.length > 0 && this.dice.oneIn(2) ? variables : fitting);
  }

  /** One that gives what `accepts` takes, if the documents have such a thing. */
  where(accepts: (shape: Shape) => unknown): Typed | undefined {
    const made = this.any();
    return accepts(made.shape) ? made : this.reference(accepts);
  }

  constant(shape: Shape) {
    if (shape === ID && this.dice.oneIn(4)) return '$$me';
    if (shape.items === ID && this.dice.oneIn(4)) return '$$team';
    const value = valueOf(shape, this.dice);
    return this.dice.oneIn(6) ? { $literal: value } : value;
  }

  /** Something of the same type, and most often a constant. */
  like(shape: Shape): any {
    if (isDeclared(shape) && !this.dice.oneIn(3)) return this.constant(shape);
    return this.reference((other) => isSame(shape, other))?.code ?? (shape.items ? [] : null);
  }

  /** A document of new fields. */
  document(beside?: Shape): Typed {
    return documentOf(Object.fromEntries(newNames(this.dice, 3, beside).map((name) => [name, this.value()])));
  }

  /** A stage takes a document for nested paths. One is constant, as SecantusDB makes no parent for missing values. */
  value(): Typed {
    const { code, shape } = this.any();
    if (!isWrittenOut(code)) return { code, shape };
    return this.dice.oneIn(2)
      ? { code: { $mergeObjects: [code] }, shape }
      : { code: { ...code, kind: 'made' }, shape: withField(shape, 'kind', TEXT) };
  }

  any(): Typed {
    const { dice, inner } = this;
    if (this.depth <= 0 || dice.oneIn(4)) return this.reference() ?? { code: { $literal: 1 }, shape: NUMBER };
    return dice.oneOf<Typed>(
      () => inner.choice(),
      () => inner.ofArray(),
      () => inner.ofArray(),
      () => inner.ofDocument(),
      () => inner.document(),
      () => ({ code: inner.condition(), shape: FLAG }),
      () => {
        const [{ code, shape }, name] = [inner.any(), dice.pick(['it', 'ownerId'])];
        const body = inner.with({ [name]: shape }).any();
        return { code: { $let: { vars: { [name]: code }, in: body.code } }, shape: body.shape };
      },
      () => {
        const { code, shape } = inner.any();
        return { code: { $concatArrays: [[code, this.like(shape)]] }, shape: { items: shape } };
      },
      () => {
        const number = inner.where((shape) => shape === NUMBER);
        return number && { code: { $add: [number.code, this.like(NUMBER)] }, shape: NUMBER };
      },
      () => {
        const id = inner.where((shape) => shape === ID);
        return id && { code: { $toString: id.code }, shape: TEXT };
      },
    );
  }

  condition(): any {
    const { dice, inner } = this;
    const array = this.where(({ items }) => items);
    const { code, shape } = (!dice.oneIn(3) && this.where((one) => one === ID)) || this.any();
    return dice.oneOf<object>(
      () => ({ [dice.pick(['$eq', '$ne'])]: this.eitherOrder(code, this.like(shape)) }),
      () => ({ [dice.pick(['$ne', '$gt', '$lte'])]: this.eitherOrder(code, this.like(shape)) }),
      () => ({
        $in: [
          code,
          dice.oneIn(2)
            ? [this.like(shape), this.like(shape)]
            : orEmpty({ code: this.like({ items: shape }), shape }),
        ],
      }),
      () => ({ $eq: this.eitherOrder({ a: code }, { a: this.like(shape) }) }),
      () => array && { $in: [this.like(array.shape.items!), orEmpty(array)] },
      () => array && { $setIsSubset: this.eitherOrder(orEmpty(array), [this.like(array.shape.items!)]) },
      () =>
        this.depth > 0 && {
          [dice.pick(['$and', '$or'])]: [inner.condition(), { $not: [inner.condition()] }],
        },
    );
  }

  private eitherOrder(one: unknown, other: unknown) {
    return this.dice.oneIn(3) ? [other, one] : [one, other];
  }

  private choice(): Typed {
    const { code, shape } = this.any();
    const [one, other] = this.eitherOrder(code, this.like(shape));
    const chosen = this.dice.oneOf<object>(
      () => ({ $ifNull: [code, this.like(shape)] }),
      () => ({ $cond: [this.condition(), one, other] }),
      () => ({
        $cond: { if: this.condition(), then: one, else: other },
      }),
      () => ({
        $switch: {
          branches: [{ case: this.condition(), then: one }],
          default: other,
        },
      }),
    );
    return { code: chosen, shape };
  }

  private ofArray(): Typed | undefined {
    const { dice } = this;
    const array = this.where(({ items }) => items);
    if (!array) return undefined;
    const [{ code: input, shape }, item] = [array, array.shape.items!];
    const as = dice.pick([{}, { as: 'each' }, { as: 'label' }]);
    const each = this.with({ [as.as ?? 'this']: item });
    const key = dice.pick(pathsIn(item, 1).filter((path) => path.value.scalars));
    return dice.oneOf<Typed>(
      () => {
        const body = each.any();
        return { code: { $map: { input, ...as, in: body.code } }, shape: { items: body.shape } };
      },
      () => ({ code: { $filter: { input, ...as, cond: each.condition() } }, shape }),
      () => {
        const step = this.with({ this: item });
        const kept = step.any();
        const body = { $cond: [step.condition(), kept.code, '$$value'] };
        const initialValue = isDeclared(kept.shape) ? this.constant(kept.shape) : null;
        return { code: { $reduce: { input, initialValue, in: body } }, shape: kept.shape };
      },
      () => ({
        code: { $reduce: { input, initialValue: [], in: { $concatArrays: [['$$this'], '$$value'] } } },
        shape,
      }),
      () => ({ code: dice.pick([{ $arrayElemAt: [input, -1] }, { $first: [input] }]), shape: item }),
      () => ({ code: dice.pick([{ $slice: [input, 2] }, { $reverseArray: [input] }]), shape }),
      () => ({ code: { $concatArrays: this.eitherOrder(input, this.like(shape)) }, shape }),
      () => ({ code: { $indexOfArray: [input, this.like(item)] }, shape: NUMBER }),
      () => ({ code: { $size: orEmpty(array) }, shape: NUMBER }),
      () => key && { code: { $sortArray: { input, sortBy: { [key.path]: -1 } } }, shape },
      () => {
        const set = {
          [dice.pick(['$setUnion', '$setIntersection', '$setDifference'])]: [input, this.like(shape)],
        };
        return { code: { $sortArray: { input: set, sortBy: 1 } }, shape };
      },
    );
  }

  private ofDocument(): Typed | undefined {
    const { dice } = this;
    const document = this.where(({ fields }) => fields && Object.keys(fields).length > 0);
    if (!document) return undefined;
    const { code: input, shape } = document;
    const [field, fieldShape] = dice.pick(Object.entries(shape.fields!));
    const isChangeable = field !== PRIMARY;
    return dice.oneOf<Typed>(
      () => ({ code: { $getField: { field, input } }, shape: fieldShape }),
      () => isChangeable && { code: { $setField: { field, input, value: this.like(fieldShape) } }, shape },
      () => isChangeable && { code: { $mergeObjects: [input, { [field]: this.like(fieldShape) }] }, shape },
      () => {
        const added = this.document(shape);
        return {
          code: { $mergeObjects: [input, added.code] },
          shape: { fields: { ...shape.fields, ...added.shape.fields } },
        };
      },
      () => ({ code: { $size: { $ifNull: [{ $objectToArray: [input] }, []] } }, shape: NUMBER }),
      () => ({ code: { $arrayToObject: [{ $objectToArray: [input] }] }, shape }),
      () => {
        const others = {
          $filter: { input: { $objectToArray: [input] }, cond: { $ne: ['$$this.k', field] } },
        };
        return { code: { $arrayToObject: [others] }, shape: withField(shape, field, undefined) };
      },
    );
  }
}
