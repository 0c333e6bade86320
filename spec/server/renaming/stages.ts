import type { Dice } from '../../support/renaming/dice';
import { PRIMARY, type Shape } from '../../support/renaming/shapes';
import { mapValues } from '../../support/renaming/trees';
import { Expressions, type Typed, documentOf, isWrittenOut, newNames } from './expressions';
import { filterOf, onField } from './filters';
import { COLLECTIONS, ID, IDS, NUMBER } from './market';
import { type Path, isDirect, isSame, pathsIn, withField } from './paths';
import { Foreign, Nested } from './spellings';

/** Stages, and the documents that come out of them. */
export interface Step {
  stages: object[];
  shape: Shape;
}

interface Input {
  dice: Dice;
  shape: Shape;
  /** How many pipelines this one is inside. */
  depth: number;
  variables?: Record<string, Shape>;
}

type Maker = (input: Input, expressions: Expressions) => Step | undefined;

const step = (shape: Shape, ...stages: object[]): Step => ({ stages, shape });
const isKey = ({ path }: Path) => [PRIMARY, '_id'].includes(path.split('.')[0]);
const holdsIds = ({ shape }: Path) => (shape.items ?? shape) === ID;
const sortable = (shape: Shape) => pathsIn(shape).filter(({ value }) => value.scalars);
const foreign = (dice: Dice) => new Foreign(dice.pick(['orders', 'users']), dice.pick(['type', 'mapped']));

/** The server gives groups in no particular order. */
const BY_GROUP = { $sort: { _id: 1 } };

function accumulators({ dice, shape }: Input, expressions: Expressions, beside?: Shape) {
  const one = (): Typed => {
    const { code, shape: value } = expressions.any();
    const number = expressions.where((other) => other === NUMBER);
    const key = dice.pick(sortable(shape));
    return dice.oneOf<Typed>(
      () => ({ code: { [dice.pick(['$first', '$last'])]: code }, shape: value }),
      () => value.scalars && { code: { [dice.pick(['$min', '$max'])]: code }, shape: value },
      () => ({ code: { $push: code }, shape: { items: value } }),
      () => ({ code: { $sum: number?.code ?? 1 }, shape: NUMBER }),
      () => !beside && { code: { $firstN: { input: code, n: 2 } }, shape: { items: value } },
      () => !beside && key && { code: { $top: { output: code, sortBy: { [key.path]: 1 } } }, shape: value },
    );
  };
  return documentOf(Object.fromEntries(newNames(dice, 2, beside).map((name) => [name, one()])));
}

const setStage = (dice: Dice, fields: object) => ({ [dice.pick(['$set', '$addFields'])]: fields });

/** These leave a document that its class can read, so an update may be made of them. */
const UPDATING = {
  assign({ dice, shape }, expressions) {
    const target = dice.pick(pathsIn(shape).filter((path) => !isKey(path)));
    if (!target) return undefined;
    const like = () => expressions.like(target.shape);
    const { code } = dice.oneOf<{ code: unknown }>(
      () => ({ code: like() }),
      () => expressions.where((other) => isSame(other, target.shape)),
      () => ({ code: { $cond: [expressions.condition(), like(), like()] } }),
    );
    // SecantusDB sets no path below a null, which only a computed document can be.
    const value = isWrittenOut(code) && !shape.mark ? { $mergeObjects: [code] } : code;
    const [parent, name] = target.path.split(/\.(?=\w+$)/);
    const nests = name && shape.fields![parent]?.mark && dice.oneIn(2);
    return step(shape, setStage(dice, nests ? new Nested(parent, name, value) : { [target.path]: value }));
  },

  merge({ dice, shape }, expressions) {
    const target = dice.pick(pathsIn(shape, 1).filter((path) => !isKey(path)));
    return (
      target &&
      step(shape, {
        $replaceWith: { $mergeObjects: ['$$ROOT', { [target.path]: expressions.like(target.shape) }] },
      })
    );
  },

  detour({ dice, shape }, expressions) {
    const target = dice.pick(pathsIn(shape, 1).filter((path) => !isKey(path)));
    if (!target) return undefined;
    const [name] = newNames(dice, 1, shape);
    const kept = {
      $cond: [
        { $eq: [`$${name}`, expressions.like(target.shape)] },
        expressions.like(target.shape),
        `$${name}`,
      ],
    };
    return step(
      shape,
      { $set: { [name]: `$${target.path}` } },
      { $set: { [target.path]: kept } },
      { $unset: name },
    );
  },

  remove({ dice, shape }) {
    // SecantusDB removes nothing from the items of an array.
    const { path } = dice.pick(pathsIn(shape).filter((one) => !isKey(one) && isDirect(one))) ?? {};
    if (!path) return undefined;
    const stages = [
      { $unset: path },
      { $unset: [path] },
      { $project: { [path]: 0 } },
      setStage(dice, { [path]: '$$REMOVE' }),
    ];
    return step(withField(shape, path, undefined), dice.pick(stages));
  },
} satisfies Record<string, Maker>;

const FLAT = {
  ...UPDATING,

  match: ({ dice, shape, variables }) => step(shape, { $match: filterOf(dice, shape, variables) }),

  sort({ dice, shape }) {
    const keys = dice.some(sortable(shape), 2).filter(Boolean);
    const $sort = Object.fromEntries(keys.map(({ path }) => [path, dice.pick([1, -1])]));
    return keys.length > 0 ? step(shape, { $sort }, ...(dice.oneIn(3) ? [{ $limit: 4 }] : [])) : undefined;
  },

  unwind({ dice, shape }) {
    const array = dice.pick(pathsIn(shape).filter((path) => isDirect(path) && path.shape.items));
    if (!array) return undefined;
    const [path, unwound] = [`$${array.path}`, withField(shape, array.path, array.shape.items)];
    if (dice.oneIn(2)) return step(unwound, { $unwind: path });
    const [includeArrayIndex] = newNames(dice, 1, shape);
    return step(withField(unwound, includeArrayIndex, NUMBER), {
      $unwind: { path, includeArrayIndex, preserveNullAndEmptyArrays: dice.oneIn(2) },
    });
  },

  add({ dice, shape }, expressions) {
    const { code, shape: added } = expressions.document(shape);
    return step({ fields: { ...shape.fields, ...added.fields } }, setStage(dice, code));
  },

  addInside({ dice, shape }, expressions) {
    const parent = dice.pick(
      pathsIn(shape, 1).filter((path) => !isKey(path) && (path.shape.items ?? path.shape).fields),
    );
    if (!parent) return undefined;
    const path = `${parent.path}.${newNames(dice, 1, parent.shape.items ?? parent.shape)[0]}`;
    const value = expressions.value();
    return step(withField(shape, path, value.shape), setStage(dice, { [path]: value.code }));
  },

  retype({ dice, shape }, expressions) {
    const target = dice.pick(pathsIn(shape, 1).filter((path) => !isKey(path)));
    const value = expressions.reference();
    return (
      target &&
      value &&
      step(withField(shape, target.path, value.shape), setStage(dice, { [target.path]: value.code }))
    );
  },

  project({ dice, shape }, expressions) {
    const kept = dice
      .some(
        pathsIn(shape, 1).filter((path) => !isKey(path)),
        3,
      )
      .filter(Boolean);
    const key = pathsIn(shape, 1).find(isKey);
    const keepsKey = key && !dice.oneIn(3);
    const computed = expressions.document(shape);
    const fields = { ...(keepsKey && { [key.path]: key.shape }), ...computed.shape.fields };
    const $project = { ...(!keepsKey && { [key?.path ?? '_id']: 0 }), ...computed.code };
    for (const { path, shape: field } of kept) {
      const part = dice.oneIn(2) ? dice.pick(pathsIn(field, 1)) : undefined;
      const narrowed = part && { fields: { [part.path]: part.shape } };
      fields[path] = narrowed ? (field.items ? { items: narrowed } : narrowed) : field;
      // Never as a nested document, which SecantusDB takes for a constant.
      $project[part ? `${path}.${part.path}` : path] = 1;
    }
    return step({ fields }, { $project });
  },

  replace({ dice }, expressions) {
    const { code, shape } = expressions.where(({ fields }) => fields) ?? expressions.document();
    const newRoot = dice.oneIn(2) ? { $ifNull: [code, {}] } : { $mergeObjects: [code] };
    return step(shape, dice.pick([{ $replaceWith: newRoot }, { $replaceRoot: { newRoot } }]));
  },

  group(input, expressions) {
    const [key, output] = [expressions.any(), accumulators(input, expressions)];
    return step(
      { fields: { _id: key.shape, ...output.shape.fields } },
      { $group: { _id: key.code, ...output.code } },
      BY_GROUP,
    );
  },

  fill({ dice, shape }, expressions) {
    const target = dice.pick(pathsIn(shape, 1).filter((path) => !isKey(path) && path.shape.scalars));
    return (
      target &&
      step(shape, { $fill: { output: { [target.path]: { value: expressions.like(target.shape) } } } })
    );
  },

  sortByCount(_, expressions) {
    const key = expressions.reference();
    return key && step({ fields: { _id: key.shape, count: NUMBER } }, { $sortByCount: key.code }, BY_GROUP);
  },

  bucket(input, expressions) {
    const key = expressions.where((shape) => shape === NUMBER || shape === ID);
    if (!key) return undefined;
    const output = accumulators(input, expressions);
    const bounds = key.shape === ID ? [IDS[0], IDS[2], IDS[3]] : [0, 2, 3];
    return step(
      { fields: { _id: key.shape, ...output.shape.fields } },
      { $bucket: { groupBy: key.code, boundaries: bounds, default: bounds.at(-1), output: output.code } },
    );
  },

  window(input, expressions) {
    const { dice, shape } = input;
    const [key, partition] = [dice.pick(sortable(shape)), expressions.reference(({ scalars }) => scalars)];
    if (!key || !partition) return undefined;
    const { code, shape: added } = accumulators(input, expressions, shape);
    const output = mapValues<object, object>(code, (one) => ({
      ...one,
      window: { documents: ['unbounded', 'current'] },
    }));
    return step(
      { fields: { ...shape.fields, ...added.fields } },
      { $setWindowFields: { partitionBy: partition.code, sortBy: { [key.path]: 1 }, output } },
    );
  },

  graphLookup({ dice, shape }, expressions) {
    const start = expressions.where((one) => (one.items ?? one) === ID);
    if (!start) return undefined;
    const from = foreign(dice);
    const [found, [as]] = [COLLECTIONS[from.name], newNames(dice, 1, shape)];
    const $graphLookup = {
      from,
      startWith: dice.oneIn(4) ? expressions.constant(ID) : start.code,
      connectFromField: dice.pick(pathsIn(found).filter(holdsIds)).path,
      connectToField: dice.pick([PRIMARY, '_id']),
      maxDepth: 1,
      depthField: 'hops',
      ...(dice.oneIn(2) && { restrictSearchWithMatch: onField(dice, found) }),
      as,
    };
    return step(withField(shape, as, { items: withField(found, 'hops', NUMBER) }), { $graphLookup });
  },
} satisfies Record<string, Maker>;

const inside = (input: Input, changes: Partial<Input>) =>
  joined(stepsOf({ ...input, ...changes, depth: input.depth + 1 }, 2));

const NESTING = {
  lookup(input, expressions) {
    const { dice, shape } = input;
    const from = foreign(dice);
    const [found, local] = [COLLECTIONS[from.name], dice.pick(pathsIn(shape).filter(holdsIds))];
    const foreignField = dice.pick(pathsIn(found).filter(holdsIds)).path;
    const on = local && !dice.oneIn(3) && { localField: local.path, foreignField };
    const [as] = newNames(dice, 1, shape);
    if (on && !isKey(local) && isDirect(local) && dice.oneIn(4)) {
      // The stored key stays beside what is joined under its property's name, so only the latter is kept.
      const $lookup = { from, ...on, as: local.path };
      return step(
        { fields: { [as]: { items: found } } },
        { $lookup },
        { $replaceWith: { [as]: `$${local.path}` } },
      );
    }
    if (on && dice.oneIn(2))
      return step(withField(shape, as, { items: found }), { $lookup: { from, ...on, as } });
    const outer = expressions.any();
    const inner = inside(input, { shape: found, variables: { outer: outer.shape } });
    return step(withField(shape, as, { items: inner.shape }), {
      $lookup: { from, ...on, let: { outer: outer.code }, pipeline: inner.stages, as },
    });
  },

  unionWith({ dice, shape }, expressions) {
    const coll = foreign(dice);
    const other = COLLECTIONS[coll.name];
    if (shape === other)
      return step(shape, {
        $unionWith: dice.pick([coll, { coll, pipeline: [{ $match: filterOf(dice, other) }] }]),
      });
    const [own, theirs] = [expressions, Expressions.over(dice, other)].map((side) =>
      side.where((one) => one === ID),
    );
    const [name] = newNames(dice, 1);
    const reduced = (id: Typed) => ({ $replaceWith: { [name]: id.code } });
    return (
      own &&
      step({ fields: { [name]: ID } }, reduced(own), { $unionWith: { coll, pipeline: [reduced(theirs!)] } })
    );
  },

  facet(input) {
    if (input.depth > 0) return undefined;
    const facets = newNames(input.dice, 2).map((name) => {
      const { stages, shape } = inside(input, {});
      return [name, { code: stages, shape: { items: shape } }];
    });
    const { code, shape } = documentOf(Object.fromEntries(facets));
    return step(shape, { $facet: code });
  },
} satisfies Record<string, Maker>;

function stepsOf(input: Input, most: number, makers: Maker[] = makersAt(input.depth)): Step[] {
  const { dice, variables } = input;
  let { shape } = input;
  return dice.times(1, most, () => {
    const expressions = Expressions.over(dice, shape, variables);
    const made = dice.oneOf(...makers.map((make) => () => make({ ...input, shape }, expressions)));
    shape = made.shape;
    return made;
  });
}

/** `$match` is the stage that shows whether a type was followed, so it comes more often. */
const makersAt = (depth: number): Maker[] => [
  ...Object.values(FLAT),
  FLAT.match,
  FLAT.match,
  ...(depth < 2 ? [...Object.values(NESTING), NESTING.lookup] : []),
];

export const joined = (steps: Step[]): Step =>
  step(steps.at(-1)!.shape, ...steps.flatMap(({ stages }) => stages));

export const randomPipeline = (dice: Dice) => stepsOf({ dice, shape: COLLECTIONS.orders, depth: 0 }, 5);

export const randomUpdate = (dice: Dice) =>
  stepsOf({ dice, shape: COLLECTIONS.orders, depth: 0 }, 3, [
    ...Object.values(UPDATING),
    UPDATING.assign,
    UPDATING.assign,
  ]);
