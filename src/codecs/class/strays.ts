import { nameOf } from '../../values/class.js';
import { type PlainObject, setOwn } from '../../values/recognise.js';
import { copyOf } from '../../wire/bytes.js';
import { checkValue } from '../../wire/check.js';
import type { ElementType } from '../../wire/element-type.js';
import { Fault, duplicateKey } from '../../wire/fault.js';
import type { Reader } from '../../wire/reader.js';
import type { Dictionary } from '../dictionary.js';
import { FIRST, Kept, LAST } from './kept.js';
import type { InlineMap, Layout } from './layout.js';

// A stray is an element under none of the fields' keys. Strays wait until the fields are read,
// because an alias counts only if the field's own key turns out to be missing.

/** Elements that stand side by side. */
export interface Strays {
  readonly start: number;
  end: number;
  /** The slot of the field before them. */
  readonly after: number;
}

/** Passes the stray at `start`, in the document that closes at `end`. */
export function noteStray(
  reader: Reader,
  start: number,
  end: number,
  after: number,
  runs: Strays[] = [],
): Strays[] {
  reader.pos = start;
  const type = reader.element(end);
  reader.skipKey();
  reader.skip(type);
  extend(runs, start, reader.pos, after);
  return runs;
}

function extend(runs: Strays[], start: number, end: number, after: number): void {
  const last = runs.at(-1);
  if (last?.end === start) last.end = end;
  else runs.push({ start, end, after });
}

/** Gives each stray to an alias or the inline map, in `values`, or else does what `unknownFields` says. */
export function settleStrays(
  reader: Reader,
  layout: Layout,
  runs: readonly Strays[],
  end: number,
  values: unknown[] = [],
): Kept | undefined {
  const unknown: Strays[] = [];
  for (const run of runs) {
    for (let start = run.start; start < run.end; start = reader.pos) {
      reader.pos = start;
      const type = reader.element(end);
      if (claim(reader, layout, type, values)) continue;
      if (layout.unknownFields === 'error') throw unknownField(layout);
      checkValue(reader, type);
      extend(unknown, start, reader.pos, run.after);
    }
  }
  if (layout.unknownFields !== 'keep' || unknown.length === 0) return undefined;
  const kept = new Kept(layout);
  for (const run of unknown) {
    const after = run.end === end && run.after !== FIRST ? LAST : run.after;
    kept.runs.push({ after, bytes: copyOf(reader.bytes, run.start, run.end) });
  }
  return kept;
}

/** Reads the key, and the value too if there is a place for it. */
function claim(reader: Reader, layout: Layout, type: ElementType, values: unknown[]): boolean {
  const key = reader.key();
  const aliased = layout.byKey.get(key);
  if (aliased !== undefined) {
    if (!layout.hasAliases || !aliased.isRead || values[aliased.slot] !== undefined) return false;
    values[aliased.slot] = aliased.codec.read(reader, type);
    return true;
  }
  const { inlineMap, fields } = layout;
  if (inlineMap === undefined) return false;
  const entries = (values[fields.length] ??=
    inlineMap.codec.shape.kind === 'map' ? new Map() : {}) as Dictionary;
  addEntry(reader, inlineMap, entries, key, type);
  return true;
}

function addEntry(
  reader: Reader,
  { element }: InlineMap,
  entries: Dictionary,
  key: string,
  type: ElementType,
): void {
  if (entries instanceof Map ? entries.has(key) : Object.hasOwn(entries, key)) throw duplicateKey();
  const value = element.read(reader, type);
  if (entries instanceof Map) entries.set(key, value);
  else setOwn(entries as PlainObject, key, value);
}

function unknownField(layout: Layout): Fault {
  return new Fault(
    'UNKNOWN_FIELD',
    `${nameOf(layout.class)} has no field for this key, and unknownFields is 'error'`,
  );
}
