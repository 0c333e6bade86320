import { type Document, type Entries, entriesOf } from '../../../values/document.js';
import { type Operand, distinctly } from '../operand.js';
import { STORED } from '../paths.js';

// In `$set` and `$project`, `{ a: { b: 1 } }` means `{ 'a.b': 1 }`.

export type Leaves = [path: string, value: Operand][];

function isNested(operand: Operand): boolean {
  return operand.isDocument && !operand.holdsOperators && entriesOf(operand.value as Document).length > 0;
}

export function leavesOf(operand: Operand, prefix = ''): Leaves {
  return operand
    .entries('a document of fields')
    .flatMap(([key, part]): Leaves =>
      isNested(part) ? leavesOf(part, `${prefix}${key}.`) : [[prefix + key, part]],
    );
}

/** Tells which paths begin as one of `written` does. Those keep their names too, or one document would become two. */
export function togetherWith(written: readonly { readonly path: string }[]): (path: string) => boolean {
  const headOf = (path: string): string => path.split('.', 1)[0];
  const heads = new Set(written.map(({ path }) => headOf(path)));
  return (path) => heads.has(headOf(path)) && !path.includes(STORED);
}

/** The `translated` leaves of `operand`, nested as they were if no path has changed. */
export function assembled(operand: Operand, leaves: Leaves, translated: Entries): Document {
  const flat = distinctly(translated);
  const isSame =
    translated.length === leaves.length && translated.every(([path], index) => path === leaves[index][0]);
  if (!isSame) return flat;
  let next = 0;
  const refilled = (part: Operand): Document =>
    part.map('fields', (inner) => (isNested(inner) ? refilled(inner) : translated[next++][1]));
  return refilled(operand);
}
