import type { Field, Layout } from '../../plan/class/layout.js';
import type { StampKind } from '../../plan/class/stamp.js';
import { inspect } from '../../engine/decode.js';
import { encodeValue } from '../../engine/encode.js';
import { type Trees, encodeTree } from '../../engine/trees.js';
import { numericOf } from '../../values/numbers.js';
import { remembered } from '../../values/remembered.js';
import { ElementType } from '../../wire/element-type.js';
import type { Stored } from '../../wire/elements.js';

/** A field that every write keeps up. */
export interface Stamp {
  readonly kind: StampKind;
  readonly field: Field;
}

const stampsIn = remembered(({ fields }: Layout): Stamp[] =>
  fields.flatMap((field) => (field.schema?.stamp ? [{ kind: field.schema.stamp, field }] : [])),
);

export function stampsOf(layout: Layout | undefined): readonly Stamp[] {
  return layout === undefined ? [] : stampsIn(layout);
}

/** A version of 0 is an initialiser's, and says that there has been no write. */
export function isUnwritten({ kind }: Stamp, held: unknown): boolean {
  return kind === 'version' && Number(held) === 0;
}

/** What a write at `now` stores in a stamp that holds `before`. */
export function nextStamp({ plan }: Trees, { kind, field }: Stamp, now: Date, before?: Stored): Stored {
  if (kind !== 'version') return encodeTree(plan, now);
  const isCounted = before !== undefined && before.type !== ElementType.Null;
  const count = isCounted ? numericOf(inspect(before, plan.options, field.codec.read)) : 0;
  return encodeValue(plan, field.codec, BigInt(count as number | bigint) + 1n);
}

/** A stored stamp as an instance holds it. */
export function heldStamp({ plan }: Trees, { field }: Stamp, stored: Stored): unknown {
  return inspect(stored, plan.options, field.codec.read);
}
