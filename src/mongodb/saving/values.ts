import type { Plan } from '../../plan/plan.js';
import { encodeValue } from '../../engine/encode.js';
import { ElementType } from '../../wire/element-type.js';
import { ElementCursor, type Stored } from '../../wire/elements.js';
import type { Writer } from '../../wire/writer.js';

// Comparing and editing stored values as bytes.

/** What becomes of one key. Undefined is a missing one. With neither value, the key must only stay missing. */
export interface Change {
  readonly key: string;
  readonly before: Stored | undefined;
  readonly after: Stored | undefined;
  /** Set if both are documents of one class: the changes that make the one of the other. */
  readonly within?: readonly Change[];
  /** The key of that class's tag. */
  readonly tagKey?: string;
}

export function isWrite({ before, after }: Change): boolean {
  return before !== undefined || after !== undefined;
}

export function isSame(a: Stored | undefined, b: Stored | undefined): boolean {
  return a === undefined || b === undefined
    ? a === b
    : a.type === b.type && Buffer.compare(a.bytes, b.bytes) === 0;
}

/** The keys under which two documents differ, with the value in each. */
export function differingKeys(
  first: Uint8Array,
  second: Uint8Array,
): Map<string, [Stored | undefined, Stored | undefined]> {
  const pairs = new Map<string, [Stored | undefined, Stored | undefined]>();
  const a = new ElementCursor(first, 0, first.length);
  const b = new ElementCursor(second, 0, second.length);
  let isAligned = true;
  for (;;) {
    const hasA = a.next();
    const hasB = b.next();
    if (!hasA && !hasB) break;
    // Most elements stand in the same place in both, and are passed without a look at their keys.
    if (hasA && hasB && haveSameBytes(first, a, second, b)) continue;
    const keyA = hasA ? a.key : undefined;
    const keyB = hasB ? b.key : undefined;
    isAligned &&= keyA === keyB;
    if (keyA !== undefined) pairs.set(keyA, [a.value, pairs.get(keyA)?.[1]]);
    if (keyB !== undefined) pairs.set(keyB, [pairs.get(keyB)?.[0], b.value]);
  }
  if (!isAligned) for (const [key, [one, other]] of pairs) if (isSame(one, other)) pairs.delete(key);
  return pairs;
}

/** Up to this many bytes, a loop is faster than a call to the host. */
const MAX_LOOPED = 96;

function haveSameBytes(first: Uint8Array, a: ElementCursor, second: Uint8Array, b: ElementCursor): boolean {
  const { start } = a;
  const length = a.valueEnd - start;
  const shift = b.start - start;
  if (length !== b.valueEnd - b.start) return false;
  if (length > MAX_LOOPED)
    return Buffer.prototype.compare.call(first, second, b.start, b.valueEnd, start, a.valueEnd) === 0;
  for (let at = start; at < start + length; at++) if (first[at] !== second[at + shift]) return false;
  return true;
}

/** The server appends new keys in this order, whatever that of the update is. */
export function inServerOrder(changes: readonly Change[]): readonly Change[] {
  if (changes.length < 2) return changes;
  const isIndex = (key: string): boolean => /^(?:0|[1-9]\d*)$/.test(key);
  return changes.toSorted(({ key: a }, { key: b }) =>
    isIndex(a) && isIndex(b) && a.length !== b.length
      ? a.length - b.length
      : Buffer.compare(Buffer.from(a), Buffer.from(b)),
  );
}

/** `document` after `changes`, as the server has it then. */
export function patched(plan: Plan, document: Stored, changes: readonly Change[]): Stored {
  const left = new Map(changes.map((change) => [change.key, change]));
  return container(plan, ElementType.Document, (writer) => {
    const { bytes } = document;
    for (const cursor = new ElementCursor(bytes, 0, bytes.length); cursor.next();) {
      const change = left.get(cursor.key);
      if (change === undefined) writer.raw(bytes.subarray(cursor.start, cursor.valueEnd));
      else if (left.delete(change.key) && change.after) put(writer, writer.key(change.key), change.after);
    }
    for (const { key, after } of inServerOrder([...left.values()]))
      if (after) put(writer, writer.key(key), after);
  });
}

export function arrayOf(plan: Plan, items: readonly Stored[]): Stored {
  return container(plan, ElementType.Array, (writer) =>
    items.forEach((item, index) => put(writer, writer.index(index), item)),
  );
}

function container(plan: Plan, type: ElementType, fill: (writer: Writer) => void): Stored {
  const write = (writer: Writer): ElementType => {
    const start = writer.open();
    fill(writer);
    writer.close(start);
    return type;
  };
  return encodeValue(plan, { write }, undefined);
}

function put(writer: Writer, element: number, { type, bytes }: Stored): void {
  writer.raw(bytes);
  writer.setType(element, type);
}
