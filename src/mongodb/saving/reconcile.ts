import { isDeepStrictEqual } from 'node:util';
import { type Codec, type Shape, nonNull, reachedFrom } from '../../codecs/codec.js';
import { inspect } from '../../engine/decode.js';
import { encodeValue } from '../../engine/encode.js';
import { traitsOf } from '../../kinds/traits.js';
import type { Field, Member, Part } from '../../plan/class/layout.js';
import type { Plan } from '../../plan/plan.js';
import { once } from '../../values/once.js';
import { isBytes, isDate, isPlainObject } from '../../values/recognise.js';
import { remembered } from '../../values/remembered.js';
import { ElementType } from '../../wire/element-type.js';
import { type Stored, elementsIn, valueIn } from '../../wire/elements.js';
import { hasParts, itemsIn, partOf } from '../tracking/lineage.js';
import { type History, historiesByKey, writtenAs } from './history.js';
import { Moves } from './moves.js';
import { type Change, arrayOf, differingKeys, isSame, isWrite, itemsOf, patched } from './values.js';

// Three versions of a value tell what has changed: what is stored, what the instance is written as now, and its
// baseline, which is what it was written as when it was read. Where the last two agree, the stored bytes stay, whatever
// their key order or numeric type, and whatever an initialiser has filled in.

/** What takes the place of a stored value. */
type Outcome = Omit<Change, 'key' | 'before'>;

export class Reconciler {
  readonly #plan: Plan;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /** The changes to the keys of a document. */
  changes(codec: Codec, stored: Stored, now: Stored, history: History): Change[] {
    const { shape } = codec;
    const layout = shape.kind === 'class' ? shape.layout() : undefined;
    const differing = differingKeys(stored.bytes, now.bytes);
    // A value that was read from an alias and then removed is under its own key in neither.
    for (const key of layout?.hasAliases ? [...differing.keys()] : []) {
      const own = layout!.byKey.get(key)?.key ?? key;
      if (!differing.has(own)) differing.set(own, [valueIn(stored.bytes, own), valueIn(now.bytes, own)]);
    }
    const historyOf = historiesByKey(history);
    const changes = new Map<string, Change>();
    for (const [key, [before, current]] of differing) {
      const field = layout?.byKey.get(key);
      const inner = field?.key === key ? field.codec : (layout?.inlineMap?.element ?? this.#elementOf(shape));
      const isHeldAsGiven = layout === undefined || heldAsGiven(layout).has(field ?? layout.inlineMap);
      const own = historyOf(key, isHeldAsGiven);
      const aliased = before === undefined && field?.key === key ? underAlias(field, stored) : undefined;
      const outcome =
        !isHeldAsGiven && current !== undefined && this.#isRearranged(inner, before ?? aliased, own)
          ? this.#whole(inner, current, own)
          : this.#value(inner, before ?? aliased, current, own);
      if (outcome === undefined) continue;
      // What moves from an alias to its key is written whole.
      changes.set(key, { key, before, ...(aliased ? { after: outcome.after } : outcome) });
      if (field?.key === key && (before === undefined || current === undefined))
        for (const change of aliasChanges(field, stored, now)) changes.set(change.key, change);
    }
    return [...changes.values()];
  }

  /** The codec that reads `value`, of those that `declared` chooses among. */
  codecOf(declared: Codec, value: Stored): Codec {
    const codec = nonNull(declared);
    const { shape } = codec;
    const { options } = this.#plan;
    if (shape.kind === 'hierarchy' && value.type === ElementType.Document)
      return inspect(value, options, (reader) => shape.hierarchy.codecToRead(reader));
    if (shape.kind !== 'union') return codec;
    const members = shape.members.filter(({ storedTypes }) => storedTypes.includes(value.type));
    const claims = ({ shape: each }: Codec): boolean =>
      each.kind === 'hierarchy' && inspect(value, options, (reader) => each.hierarchy.claims(reader));
    const member = members.length > 1 ? members.map(nonNull).find(claims) : members[0];
    return member === undefined ? codec : this.codecOf(member, value);
  }

  #elementOf(shape: Shape, index = 0): Codec {
    if (shape.kind === 'tuple') return shape.members[index];
    return 'element' in shape ? shape.element : this.#plan.untyped;
  }

  /** Undefined if the stored value stays. */
  #value(
    declared: Codec,
    stored: Stored | undefined,
    now: Stored | undefined,
    history: History,
  ): Outcome | undefined {
    if (stored === undefined || stored.type !== now?.type) return this.#whole(declared, now, history);
    if (isSame(stored, now)) return undefined;
    const codec = this.codecOf(declared, stored);
    const { shape } = codec;
    if (history.isFaithful && traitsOf(codec).isVerbatim?.(stored)) return { after: now };
    // A subdocument that has changed its class is another value altogether.
    if (!opens(shape, now) || codec !== this.codecOf(declared, now) || respellsKeys(shape, stored))
      return this.#whole(declared, now, history);
    return now.type === ElementType.Document
      ? this.#document(codec, stored, now, history)
      : this.#array(codec, stored, now, history);
  }

  #whole(declared: Codec, now: Stored | undefined, { baseline }: History): Outcome | undefined {
    return this.#isEquivalent(declared, baseline(), now) ? undefined : { after: now };
  }

  #document(codec: Codec, stored: Stored, now: Stored, history: History): Outcome | undefined {
    const within = this.changes(codec, stored, now, history);
    if (!within.some(isWrite)) return undefined;
    return { after: patched(this.#plan, stored, within), within, tagKey: tagKeyOf(codec) };
  }

  /** An array is written whole, but all that is untouched in its items keeps its bytes, wherever they have moved. */
  #array({ shape }: Codec, stored: Stored, now: Stored, history: History): Outcome | undefined {
    const [before, items] = [itemsOf(stored), itemsOf(now)];
    const baselines = once(() => itemsOf(history.baseline()));
    const sources = this.#sources(shape, before, items, baselines, history);
    const parts = items.map((item, index) => {
      const source = sources[index];
      if (source === undefined) return item;
      const outcome = this.#value(this.#elementOf(shape, index), before[source], item, {
        baseline: () => baselines()[source],
        // A Set holds 0 for -0.
        isFaithful: history.isFaithful && shape.kind !== 'set',
        former: partOf(history.former, source),
        current: partOf(history.current, index),
      });
      return outcome?.after ?? source;
    });
    const stays = (part: Stored | number, index: number): boolean =>
      part === index || isSame(typeof part === 'number' ? before[part] : part, before[index]);
    if (parts.length === before.length && parts.every(stays)) return undefined;
    const after = parts.map((part) => (typeof part === 'number' ? before[part] : part));
    return { after: arrayOf(this.#plan, after), items: parts };
  }

  /** For each of `items`, the index of the stored one that it has come from. The surest signs go first. */
  #sources(
    shape: Shape,
    before: readonly Stored[],
    items: readonly Stored[],
    baselines: () => Stored[],
    { former, current }: History,
  ): readonly (number | undefined)[] {
    const moves = new Moves(items.length, before.length);
    const isAligned = before.length === items.length;
    if (shape.kind !== 'tuple') {
      moves.findObjects(itemsIn(current), itemsIn(former));
      moves.findInPlace((index) => isSame(items[index], before[index]));
      const isSettled = (): boolean => moves.unpaired === 0 || (isAligned && moves.isOneReplaced);
      const element = this.#elementOf(shape);
      if (!isSettled() && baselines().length === before.length) {
        moves.findSameBytes(items, baselines());
        if (!isSettled() && reachesCustom(element))
          moves.findEquivalent((from, to) => this.#isEquivalent(element, baselines()[from], items[to]));
      }
    }
    if (isAligned) moves.findInPlace(() => true);
    return moves.sources;
  }

  /**
   * Whether a setter or `create` made something else of what it was given, as by sorting it. The parts of the baseline
   * then do not stand for the stored ones.
   */
  #isRearranged(codec: Codec, stored: Stored | undefined, { baseline }: History): boolean {
    if (stored === undefined || !opens(this.codecOf(codec, stored).shape, stored)) return false;
    if (isSame(stored, baseline())) return false;
    const rewrite = (): Stored =>
      encodeValue(this.#plan, codec, inspect(stored, this.#plan.options, codec.read));
    const given = rewrite();
    // An initialiser that never gives the same value twice makes a difference too.
    return !this.#isEquivalent(codec, given, baseline()) && this.#isEquivalent(codec, given, rewrite());
  }

  /** Whether two values that the instance was written as mean the same. */
  #isEquivalent(declared: Codec, was: Stored | undefined, now: Stored | undefined): boolean {
    if (isSame(was, now)) return true;
    if (was === undefined || was.type !== now?.type) return false;
    const codec = this.codecOf(declared, was);
    if (codec !== this.codecOf(declared, now)) return false;
    if (opens(codec.shape, was)) return this.#value(codec, was, now, writtenAs(was)) === undefined;
    if (codec.shape.kind !== 'custom') return false;
    // A codec that encrypts writes other bytes each time.
    const [first, second] = [was, now].map((value) => inspect(value, this.#plan.options, codec.read));
    return isTransparent(first) && isDeepStrictEqual(first, second);
  }
}

export function tagKeyOf({ shape }: Codec): string | undefined {
  return shape.kind === 'class' ? shape.layout().tag?.key : undefined;
}

/** The members that a value reaches, and is taken from, without passing through any code of their class. */
const heldAsGiven = remembered(({ create, members }: Part): ReadonlySet<Member | undefined> => {
  const direct = create === undefined ? members.filter(({ access }) => access.isData) : [];
  return new Set(
    direct.flatMap((each) => (each.kind === 'inlineClass' ? Array.from(heldAsGiven(each.part)) : each)),
  );
});

/** Whether the parts of `value` can be saved apart. */
function opens(shape: Shape, { type }: Stored): boolean {
  return hasParts(shape) && (type === ElementType.Document || type === ElementType.Array);
}

/** A change under a key's usual text would leave the stored one beside it, so such a map is written whole. */
function respellsKeys(shape: Shape, { bytes }: Stored): boolean {
  const keys = shape.kind === 'map' ? shape.keys : undefined;
  return keys !== undefined && elementsIn(bytes).some(([text]) => keys.textOf(keys.keyOf(text)) !== text);
}

function reachesCustom(codec: Codec): boolean {
  return [...reachedFrom(codec)].some(({ shape }) => shape.kind === 'custom');
}

/** Whether nothing of `value` can hide from a comparison, as a private field would. */
function isTransparent(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || isDate(value) || isBytes(value)) return true;
  return (Array.isArray(value) || isPlainObject(value)) && Object.values(value).every(isTransparent);
}

/** What a field was read from, if its own key is not stored. */
function underAlias({ schema }: Field, stored: Stored): Stored | undefined {
  return schema?.aliases?.map((alias) => valueIn(stored.bytes, alias)).find(Boolean);
}

/** A field that gets or loses its own key leaves its aliases, and nobody must have written one in between. */
function aliasChanges({ schema }: Field, stored: Stored, now: Stored): Change[] {
  return (schema?.aliases ?? []).flatMap((alias) =>
    valueIn(now.bytes, alias) ? [] : [{ key: alias, before: valueIn(stored.bytes, alias), after: undefined }],
  );
}
