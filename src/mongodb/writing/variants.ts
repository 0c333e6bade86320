import type { Hierarchy } from '../../plan/class/hierarchy.js';
import { type Codec, nonNull, reachedFrom } from '../../codecs/codec.js';
import { requiredFault } from '../../kinds/nullable.js';
import { lookUp } from '../../query/grammar/roles.js';
import { UPDATES } from '../../query/grammar/updates.js';
import { schemaOf } from '../../schema/schema.js';
import { nameOf } from '../../values/class.js';
import {
  type Document,
  type Entries,
  documentOf,
  entriesOf,
  hasDollar,
  hasOperators,
  isDocument,
  valueUnder,
} from '../../values/document.js';
import { remembered } from '../../values/remembered.js';
import { Fault } from '../../wire/fault.js';
import type { Mapping } from '../mapping.js';
import { isEncrypted } from '../translate/constants.js';
import { stepsFrom } from '../translate/places.js';
import type { Scope, Target } from '../translate/scope.js';
import { type StoredUpdate, appendedBy } from '../translate/stored-update.js';
import { equalitiesOf } from './equalities.js';
import { faultOnReadingBack } from './read-back.js';

// The classes of a hierarchy may each declare one key in their own way, so a value that suits one can ruin a document
// of another. Filters and updates here are already in stored form.

/** The codecs of the classes that `filter` may match. */
export function classesMatching({ root }: Mapping, filter: Document): readonly Codec[] {
  if (root.shape.kind !== 'hierarchy') return [root];
  const { hierarchy } = root.shape;
  const condition = valueUnder(filter, hierarchy.key);
  const pinned = equalitiesOf(filter).find(([path]) => path === hierarchy.key);
  const tags = pinned ? [pinned[1]] : hasOperators(condition) ? valueUnder(condition, '$in') : undefined;
  const codecs = hierarchy.codecs();
  if (!Array.isArray(tags) || tags.length === 0) return codecs;
  const byClass = new Map(hierarchy.classes().map((type, index) => [type, codecs[index]]));
  const named = tags.flatMap((tag) => byClass.get(hierarchy.classTagged(tag)!) ?? []);
  return named.length === tags.length ? named : codecs;
}

/** The documents that an update must not meet, and what is wrong if it would. */
export interface Misfit {
  readonly condition: Document;
  readonly fault: Fault;
}

/** Stands for the value of a path that is removed. */
const NOTHING = Symbol('nothing');

/** Throws at once if the filter asks for just such documents. */
export function misfitsOf({ scope, root }: Mapping, filter: Document, update: StoredUpdate): Misfit[] {
  if (!reachesHierarchy(root)) return [];
  const misfits: Misfit[] = [];
  const operators = [update].flat().flatMap(entriesOf);
  const written = new Map(operators.flatMap((each) => writtenBy(each, Array.isArray(update))));
  for (const [path, value] of written) {
    const segments = path.split('.');
    // Below a positional operator, no filter could say which item's class is meant.
    for (let depth = 0; depth < segments.length && !hasDollar(segments[depth - 1]); depth++) {
      const prefix = segments.slice(0, depth);
      const { shape } = nonNull((depth === 0 ? scope : scope.follow(prefix, 'stored').scope).codecs[0]);
      if (shape.kind !== 'hierarchy') continue;
      const found = misfitsIn(scope, shape.hierarchy, prefix, segments.slice(depth), value);
      const tagPath = [...prefix, shape.hierarchy.key].join('.');
      // An update that sets the tag must suit the class that it names, whichever the document had.
      if (!written.has(tagPath)) misfits.push(...found);
      else
        for (const { condition, fault } of found)
          if (valueUnder(condition, tagPath) === written.get(tagPath)) throw fault;
    }
  }
  const pinned = new Map(misfits.length === 0 ? [] : equalitiesOf(filter));
  return misfits.filter(({ condition, fault }) => {
    const [[path, tag]] = entriesOf(condition);
    if (pinned.has(path) && pinned.get(path) === tag) throw fault;
    return !pinned.has(path);
  });
}

const isHierarchy = ({ shape }: Codec): boolean => shape.kind === 'hierarchy';
const reachesHierarchy = remembered((root: Codec) => [...reachedFrom(root, isHierarchy)].some(isHierarchy));

/** The constants that an operator or a stage stores, as far as they can be told. */
function writtenBy([name, fields]: Entries[number], isStage: boolean): Entries {
  if (isStage && name === '$unset') return [fields].flat().map((path) => [path as string, NOTHING]);
  if (!isDocument(fields) || (isStage && name !== '$set' && name !== '$addFields')) return [];
  return entriesOf(fields).flatMap(([path, operand]): Entries => {
    if (isStage) {
      if (operand === '$$REMOVE') return [[path, NOTHING]];
      const literal = isDocument(operand) ? valueUnder(operand, '$literal') : undefined;
      const isComputed = hasDollar(operand) || isDocument(operand) || Array.isArray(operand);
      return isComputed && literal === undefined ? [] : [[path, literal ?? operand]];
    }
    const kind = lookUp(UPDATES, name)?.kind;
    if (kind === 'removed' || kind === 'newPath') return [[path, NOTHING]];
    if (kind === 'pushed' || kind === 'added') return [[path, appendedBy(operand)]];
    return kind === 'amount' || (kind === 'assigned' && name !== '$setOnInsert') ? [[path, operand]] : [];
  });
}

function misfitsIn(
  root: Scope,
  hierarchy: Hierarchy,
  prefix: readonly string[],
  rest: readonly string[],
  value: unknown,
): Misfit[] {
  const classes = hierarchy.classes();
  const targets = targetsIn(root, hierarchy.codecs(), rest);
  const declared = targets.filter(({ places }) => places.length > 0);
  const isAlike = declared.every(
    ({ scope, fields }) =>
      nonNull(scope.codecs[0]) === nonNull(declared[0].scope.codecs[0]) &&
      fields[0]?.required === declared[0].fields[0]?.required,
  );
  if (isAlike || isEncrypted(value) || rest[0] === hierarchy.key) return [];
  return targets.flatMap((target, index): Misfit[] => {
    const found = target.places.length === 0 ? undefined : faultOf(target, value);
    if (found === undefined) return [];
    const fault = new Fault(found.code, `in a document of ${nameOf(classes[index])}, ${found.reason}`);
    fault.path.push(...prefix, ...rest, ...found.path);
    const tag = schemaOf(classes[index]).discriminator ?? null;
    return [{ condition: documentOf([[[...prefix, hierarchy.key].join('.'), tag]]), fault }];
  });
}

/** Where a path leads in each class. It is followed once for all those that begin it with a field of one type. */
function targetsIn(root: Scope, classes: readonly Codec[], segments: readonly string[]): Target[] {
  const known = new Map<Codec, Target>();
  return classes.map((codec) => {
    const [first] = segments.length > 1 ? stepsFrom([codec], segments[0], 'stored') : [];
    const way = first?.field ? nonNull(first.field.codec) : undefined;
    const target = (way && known.get(way)) ?? root.of([codec]).follow(segments, 'stored');
    if (way) known.set(way, target);
    return target;
  });
}

function faultOf({ scope, fields }: Target, value: unknown): Fault | undefined {
  if (value === NOTHING) return fields[0]?.required ? requiredFault('to be removed') : undefined;
  return faultOnReadingBack(scope.trees.plan, scope.codecs[0], value);
}
