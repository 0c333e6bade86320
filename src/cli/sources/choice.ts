import { UsageError } from '../usage.js';
import { type Collection, namespaceOf } from './collection.js';

/** The one that `wanted` names, or else the ordinary ones, or for want of those all that can have documents. */
export function choose(all: readonly Collection[], wanted: string | undefined): readonly Collection[] {
  if (wanted !== undefined) return [find(all, wanted)];
  const ordinary = all.filter(({ kind }) => kind === 'ordinary');
  const chosen = ordinary.length > 0 ? ordinary : all.filter(canHaveDocuments);
  if (chosen.length === 0) throw listing('There is no collection with documents', all);
  return chosen;
}

/** The error that shows what there is to choose from. */
export function listing(problem: string, collections: readonly Collection[]): UsageError {
  const lines = collections.map(
    (collection) =>
      `\n  ${namespaceOf(collection)}${collection.kind === 'ordinary' ? '' : `  (${collection.kind})`}`,
  );
  return new UsageError(lines.length === 0 ? problem : `${problem}:${lines.toSorted().join('')}`);
}

export function canHaveDocuments({ kind }: Collection): boolean {
  return kind !== 'view' && kind !== 'metadata only';
}

function find(all: readonly Collection[], wanted: string): Collection {
  const exact = all.find((collection) => namespaceOf(collection) === wanted);
  const matches = exact === undefined ? all.filter(({ name }) => name === wanted) : [exact];
  if (matches.length === 0) throw listing(`There is no collection ${wanted}. The dump has`, all);
  if (matches.length > 1) throw listing(`Several databases have ${wanted}; name one in full`, matches);
  const [match] = matches;
  if (canHaveDocuments(match)) return match;
  const reason = match.kind === 'view' ? 'is a view' : 'has no .bson file';
  throw new UsageError(`${namespaceOf(match)} ${reason}, so the dump holds only its metadata`);
}
