import { isDocument, leavesOf } from './trees';

// Where a query names a field. This knows nothing of the library's grammar, so that it can tell what that forgot.

export interface Mention {
  path: string;
  /** The constants that the field is compared with or given. */
  samples: unknown[];
  isArray?: boolean;
}

const PATH_OPERANDS = new Set(
  `path defaultPath ancestorPath localField foreignField connectFromField connectToField partitionByFields key on
   timeField metaField $unset $getField`.split(/\s+/),
);
const ARRAY_OPERATORS = new Set('$all $size $elemMatch $push $addToSet $pop $pull $pullAll'.split(' '));
const VALUE_OPERATORS = new Set('$eq $ne $gt $gte $lt $lte $in $nin $all $each $not'.split(' '));
/** What these give are not the collection's documents. */
const REPORTS = /^\$(searchMeta|changeStream|collStats|currentOp|\w+Stats|list\w+|shardedData\w+|documents)$/;

const named = (path: string, samples: unknown[] = []): Mention => ({ path, samples });
const keysOf = (document: unknown) =>
  isDocument(document) ? Object.keys(document).map((key) => named(key)) : [];
const join = (prefix: string, key: string) => (prefix ? `${prefix}.${key}` : key);
const isReference = (value: unknown) => typeof value === 'string' && value.startsWith('$');

/** For each stage that sees the collection's documents, or what was made of them. */
export function mentionsByStage(pipeline: any[]): Mention[][] {
  const report = pipeline.findIndex((stage) => REPORTS.test(Object.keys(stage)[0]));
  if (report < 0) return pipeline.map(inOperands);
  return pipeline.slice(0, pipeline[report].$searchMeta ? report + 1 : report).map(inOperands);
}

export function mentionsInFilter(condition: any, path = ''): Mention[] {
  if (Array.isArray(condition)) return [{ path, samples: [], isArray: true }, ...inEach(condition, path)];
  if (!isDocument(condition)) return [named(path, [condition])];
  return Object.entries(condition).flatMap(([key, part]): Mention[] => {
    if (!key.startsWith('$')) return mentionsInFilter(part, join(path, key));
    if (key === '$expr') return inOperands(part);
    if (key === '$jsonSchema') return inSchema(part, path);
    const own = path ? [{ path, samples: [], isArray: ARRAY_OPERATORS.has(key) }] : [];
    const isFollowed = VALUE_OPERATORS.has(key) || /^\$(and|n?or|elemMatch)$/.test(key);
    return isFollowed ? [...own, ...inEach([part].flat(), path)] : own;
  });
}

const inEach = (conditions: unknown[], path: string) =>
  conditions.flatMap((item) => mentionsInFilter(item, path));

export function mentionsInUpdate(update: Record<string, object>): Mention[] {
  return Object.entries(update).flatMap(([operator, fields]) =>
    Object.entries(fields).flatMap(([path, operand]): Mention[] => {
      if (operator === '$rename') return [named(path), named(operand)];
      if (operator === '$currentDate') return [named(path, operand === true ? [new Date(0)] : [])];
      if (operator === '$unset') return [named(path)];
      const sorted = keysOf(operand?.$sort).map((key) => named(join(path, key.path)));
      const own = { path, samples: [], isArray: ARRAY_OPERATORS.has(operator) };
      return [own, ...sorted, ...(operator === '$bit' ? [] : mentionsInFilter(operand, path))];
    }),
  );
}

function inSchema({ required = [], properties = {} }: any, path: string): Mention[] {
  return [
    ...required.map((name) => named(join(path, name))),
    ...Object.entries(properties).flatMap(([name, schema]) => [
      named(join(path, name)),
      ...inSchema(schema, join(path, name)),
    ]),
  ];
}

function inProjection(projection: object, prefix = ''): Mention[] {
  return Object.entries(projection).flatMap(([key, part]) => {
    if (key.startsWith('$')) return [];
    if (isDocument(part)) return inProjection(part, join(prefix, key));
    return ['number', 'boolean'].includes(typeof part) ? [named(join(prefix, key))] : [];
  });
}

function inOperands(tree: any): Mention[] {
  if (typeof tree === 'string') {
    const path = /^\$(?:\$(?:ROOT|CURRENT|new)\.)?([^$].*)/.exec(tree)?.[1];
    return path ? [named(path)] : [];
  }
  if (Array.isArray(tree)) {
    const samples = tree.filter((item) => !isReference(item) && !isDocument(item) && !Array.isArray(item));
    const isComparison = tree.length === 2 && isReference(tree[0]);
    return tree
      .flatMap(inOperands)
      .map((mention) => (isComparison && samples.length > 0 ? { ...mention, samples } : mention));
  }
  if (!isDocument(tree)) return [];
  return Object.entries(tree).flatMap(([key, part]): Mention[] => {
    if (key === '$literal') return [];
    if (key === '$match' || key === 'restrictSearchWithMatch') return mentionsInFilter(part);
    if (key === 'like') return inEach([part].flat(), '');
    if (key === '$sort' || key === 'sort') return keysOf(part).filter(({ path }) => !part[path].$meta);
    if (
      PATH_OPERANDS.has(key) &&
      [part].flat().every((path) => typeof path === 'string' && !isReference(path))
    )
      return [part].flat().map((path) => named(path, leavesOf([tree.value ?? [], tree.gte ?? []])));
    return [...particularTo(key, part, tree), ...inOperands(part)];
  });
}

function particularTo(key: string, part: any, siblings: any): Mention[] {
  if (key === '$project') return inProjection(part);
  if (key === '$geoNear') return mentionsInFilter(part.query ?? {});
  if (key === '$vectorSearch') return inEach([part.filter ?? {}, part.parentFilter ?? {}], '');
  if (key === '$densify') return [named(part.field)];
  if (key === '$fill') return keysOf(part.output);
  if (key !== 'sortBy') return [];
  if (!siblings.input) return keysOf(part);
  const [array] = typeof siblings.input === 'string' ? inOperands(siblings.input) : [];
  return array ? keysOf(part).map(({ path }) => named(join(array.path, path))) : [];
}
