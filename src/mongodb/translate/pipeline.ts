import { type Document, documentOf, entriesOf, isDocument, valueUnder } from '../../values/document.js';
import { assigned, expression, sortKeys } from './expression.js';
import { filter } from './filter.js';
import { targetOf, verbatim } from './operands.js';
import { flattened, projection } from './projection.js';
import { aliasPaths, checkRemovable } from './removal.js';
import { type Operand, type Scope, at, distinctly } from './scope.js';

type Translate = (scope: Scope, operand: Operand) => unknown;
type Translators = Readonly<Record<string, Translate>>;

interface Translated {
  readonly stages: Document[];
  /** What comes out of the last stage. */
  readonly scope: Scope;
}

/** The first stage that reshapes the documents is the last whose paths are known. The rest are in stored names. */
export function pipeline(input: Scope, operand: Operand): Translated {
  return translateStages(input, operand, STAGES, KEEPING);
}

/** An update's stages change a document that must still fit its class. */
export function updatePipeline(input: Scope, operand: Operand): Document[] {
  return translateStages(
    input,
    operand,
    { ...STAGES, $set: changes, $addFields: changes, $unset: removals },
    KEEPING_IN_UPDATES,
  ).stages;
}

const KEEPING: ReadonlySet<string> = new Set(['$match', '$sort', '$limit', '$skip', '$sample']);
const KEEPING_IN_UPDATES: ReadonlySet<string> = new Set(['$set', '$addFields', '$unset']);

function translateStages(
  input: Scope,
  operand: Operand,
  known: Translators,
  keeping: ReadonlySet<string>,
): Translated {
  let scope = input;
  const stages = input.list(operand, 'stages').map((stage) =>
    input.map(stage, 'a stage', (part, name) => {
      const translated = translatorOf(known, name)(scope, part);
      if (!keeping.has(name)) scope = input.untyped;
      return translated;
    }),
  );
  return { stages, scope };
}

function translatorOf(known: Translators, name: string): Translate {
  return Object.hasOwn(known, name) ? known[name] : verbatim;
}

function paths(scope: Scope, operand: Operand): unknown {
  if (Array.isArray(operand.value)) return scope.list(operand, 'paths').map((item) => paths(scope, item));
  return targetOf(scope, operand).path;
}

function removals(scope: Scope, operand: Operand): unknown {
  const isList = Array.isArray(operand.value);
  const removed = (isList ? scope.list(operand, 'paths') : [operand]).flatMap((item) => {
    const target = targetOf(scope, item);
    at(target, () => checkRemovable(scope, target));
    return [target.path, ...aliasPaths(scope, target, item.names)];
  });
  return isList || removed.length > 1 ? [...new Set(removed)] : removed[0];
}

function assignments(scope: Scope, operand: Operand): Document {
  const entries = scope.entries(operand, 'fields').flatMap(([key, part]): [string, Operand][] => {
    const isMapped = scope.find(key, part.names)?.fields.length;
    const nested =
      isMapped && isDocument(part.value)
        ? flattened(scope, { ...operand, value: new Map([[key, part.value]]), names: part.names }, '')
        : [];
    return nested.length > 0 && !part.isBound && nested[0][0] !== key ? nested : [[key, part]];
  });
  return distinctly(
    entries.map(([path, part]) => {
      const target = scope.find(path, part.names);
      return [target?.path ?? path, at(target ?? { segments: [path] }, () => assigned(scope, part, target))];
    }),
  );
}

const REMOVE = '$$REMOVE';

/** As `assignments`, where `$$REMOVE` takes the field from the stored document. */
function changes(scope: Scope, operand: Operand): Document {
  const aliases = flattened(scope, operand, '').flatMap(([path, { value, isBound, names }]) => {
    const target = value === REMOVE && !isBound ? scope.find(path, names) : undefined;
    if (target === undefined) return [];
    at(target, () => checkRemovable(scope, target));
    return aliasPaths(scope, target, names);
  });
  const own = assignments(scope, operand);
  const left = aliases.filter((path) => valueUnder(own, path) === undefined);
  return documentOf([...entriesOf(own), ...left.map((path): [string, unknown] => [path, REMOVE])]);
}

/** A stage with named operands. Those that `known` leaves out hold no paths of the input. */
function named(known: Translators): Translate {
  return (scope, operand) =>
    isDocument(operand.value)
      ? scope.map(operand, 'operands', (part, name) => translatorOf(known, name)(scope, part))
      : verbatim(scope, operand);
}

const foreignPipeline: Translate = (scope, operand) => pipeline(scope.untyped, operand).stages;
const computed: Translate = (scope, operand) =>
  scope.map(operand, 'fields', (part) => expression(scope, part));
const unwindOptions = named({ path: expression });

const STAGES: Translators = {
  $match: filter,
  $sort: sortKeys,
  $project: (scope, operand) => projection(scope, operand).projection,
  $set: assignments,
  $addFields: assignments,
  $unset: paths,
  $group: computed,
  $replaceRoot: computed,
  $replaceWith: expression,
  $sortByCount: expression,
  $redact: expression,
  $unwind: (scope, operand) => (isDocument(operand.value) ? unwindOptions : expression)(scope, operand),
  $facet: (scope, operand) => scope.map(operand, 'pipelines', (part) => pipeline(scope, part).stages),
  $lookup: named({ localField: paths, let: computed, pipeline: foreignPipeline }),
  $unionWith: named({ pipeline: foreignPipeline }),
  $graphLookup: named({ startWith: expression }),
  $bucket: named({ groupBy: expression, output: computed }),
  $bucketAuto: named({ groupBy: expression, output: computed }),
  $geoNear: named({ query: filter, key: paths }),
  $vectorSearch: named({ filter, path: paths }),
  $setWindowFields: named({ partitionBy: expression, sortBy: sortKeys, output: computed }),
  $densify: named({ field: paths, partitionByFields: paths }),
  $fill: named({ partitionBy: expression, partitionByFields: paths, sortBy: sortKeys, output: assignments }),
  $merge: named({ on: paths, let: computed }),
};
