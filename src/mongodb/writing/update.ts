import type { Collection } from 'mongodb';
import { isBytewise, isTranslated } from '../../query/marks.js';
import { type Document, entriesOf, isDocument, valueUnder } from '../../values/document.js';
import { Fault } from '../../wire/fault.js';
import type { Mapping } from '../mapping.js';
import type { Options } from '../translate/options.js';
import type { StoredUpdate } from '../translate/stored-update.js';
import { type Changes, update as translate } from '../translate/update.js';
import { isAbsent } from './holders.js';
import { faultOfInsertion } from './insertable.js';
import { merging, premisesIn } from './patch.js';
import { sharedStamps, stamped } from './stamped-update.js';
import { BYTEWISE, type Statement } from './statement.js';
import { withUpsertId } from './upsert.js';
import { classesMatching, misfitsOf } from './variants.js';

/** `filter` is already translated. This throws faults. */
export function update(
  mapping: Mapping,
  given: unknown,
  filter: Document,
  options: Options,
  native: Collection,
): Statement {
  const { scope, subclass, trees } = mapping;
  const classes = classesMatching(mapping, filter);
  const changes = translated(mapping, classes, given, options.arrayFilters);
  const own = {
    ...(changes.arrayFilters && { arrayFilters: changes.arrayFilters }),
    ...(hasBytewiseGuard(filter) && BYTEWISE),
  };
  // What `changesOf` gave has its stamps, and suits its document's class.
  if (isOwn(given)) return { filter, update: changes.update, options: own };

  const premises = premisesIn(given);
  const patch = premises && merging(scope, changes.update as Document, premises);
  const sent = patch?.update ?? changes.update;
  const misfits = [...misfitsOf(mapping, filter, changes.update), ...(patch?.misfits ?? [])];
  const preconditions = misfits.map(({ condition, fault }) => ({
    filter: { $and: [filter, condition] },
    fault,
  }));
  // A document may join the class in between, and must not be met then either.
  const guarded =
    misfits.length === 0 ? filter : { $and: [filter, { $nor: misfits.map(({ condition }) => condition) }] };
  const stamps = patch && !options.upsert && isEmpty(sent) ? [] : sharedStamps(classes);
  const kept = stamps.length === 0 ? sent : stamped(trees, stamps, sent, options.upsert ? filter : undefined);
  if (!options.upsert) return { filter: guarded, update: kept, options: own, preconditions };

  const inserting = withUpsertId(scope, filter, subclass?.tagged(kept) ?? kept, native);
  const refusal = faultOfInsertion(mapping, filter, inserting) ?? patch?.faultIfNew;
  return {
    filter: guarded,
    update: inserting,
    options: refusal ? { ...own, upsert: false } : own,
    preconditions,
    refusal,
  };
}

/**
 * In the terms of the classes that the filter names, where it names some and they will do. Otherwise in those of all,
 * since the update may change the class. `misfitsOf` refuses what would then not be read.
 */
function translated(
  mapping: Mapping,
  classes: readonly Mapping['root'][],
  given: unknown,
  arrayFilters: unknown,
): Changes {
  const { scope, root } = mapping;
  const filters = isAbsent(arrayFilters) ? undefined : mapping.operand(arrayFilters);
  const isNarrower =
    root.shape.kind === 'hierarchy' && classes.length < root.shape.hierarchy.classes().length;
  try {
    if (isNarrower && !Array.isArray(given))
      return translate(scope.of(classes), mapping.operand(given), filters);
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
  }
  return translate(scope, mapping.operand(given), filters);
}

function isEmpty(update: StoredUpdate): boolean {
  return (
    isDocument(update) && entriesOf(update).every(([, fields]) => entriesOf(fields as Document).length === 0)
  );
}

function isOwn(update: unknown): boolean {
  return (
    isTranslated(update) ||
    (isDocument(update) && entriesOf(update).some(([, fields]) => isTranslated(fields)))
  );
}

function hasBytewiseGuard(filter: Document): boolean {
  const [first = filter] = (valueUnder(filter, '$and') ?? []) as Document[];
  return [filter, first].some((clause) => isBytewise(valueUnder(clause, '$expr')));
}
