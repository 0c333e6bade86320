import { isDeepStrictEqual } from 'node:util';
import { type Codec, type Shape, nonNull, reachedFrom } from '../../codecs/codec.js';
import { inspect } from '../../engine/decode.js';
import { traitsOf } from '../../kinds/traits.js';
import type { Field, Member, Part } from '../../plan/class/layout.js';
import type { Plan } from '../../plan/plan.js';
import { once } from '../../values/once.js';
import { isBytes, isDate, isPlainObject } from '../../values/recognise.js';
import { ElementType } from '../../wire/element-type.js';
import { type Stored, elementsIn, valueIn } from '../../wire/elements.js';
import { type Sources, findEquivalent, findMoved } from './moves.js';
import { type Change, arrayOf, differingKeys, isSame, isWrite, patched } from './values.js';

// Three versions of a value tell what has changed: what is stored, what the instance is written as now, and its
// baseline, which is what it was written as when it was read. Where the last two agree, the stored bytes stay, whatever
// their key order or numeric type, and whatever an initialiser has filled in.

/** Finding it takes a read and a write, so it is asked for only where the other two do not settle the matter. */
type Baseline = () => Stored | undefined;

/** What takes the place of a stored value. */
type Outcome = Pick<Change, 'after' | 'within' | 'tagKey'>;

export class Reconciler {
  readonly #plan: Plan;

  constructor(plan: Plan) {
    this.#plan = plan;
  }

  /**
   * The changes to the keys of a document. `isFaithful` if the instance was given just the stored values, so that
   * wherever the two differ in a verbatim kind, it has been changed.
   */
  changes(codec: Codec, stored: Stored, now: Stored, baseline: Baseline, isFaithful: boolean): Change[] {
    const { shape } = codec;
    const layout = shape.kind === 'class' ? shape.layout() : undefined;
    const differing = differingKeys(stored.bytes, now.bytes);
    // A value that was read from an alias and then removed is under its own key in neither.
    for (const key of layout?.hasAliases ? [...differing.keys()] : []) {
      const own = layout!.byKey.get(key)?.key ?? key;
      if (!differing.has(own)) differing.set(own, [valueIn(stored.bytes, own), valueIn(now.bytes, own)]);
    }
    const baselines = once(() => new Map(partsOf(baseline(), ElementType.Document)));
    const changes = new Map<string, Change>();
    for (const [key, [before, current]] of differing) {
      const field = layout?.byKey.get(key);
      const inner = field?.key === key ? field.codec : (layout?.inlineMap?.element ?? this.#elementOf(shape));
      const was = (): Stored | undefined => baselines().get(key);
      const staysFaithful =
        isFaithful && (layout === undefined || holdsAsGiven(layout, field ?? layout.inlineMap));
      const aliased = before === undefined && field?.key === key ? underAlias(field, stored) : undefined;
      const outcome = this.#value(inner, before ?? aliased, current, was, staysFaithful);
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

  #elementOf(shape: Shape): Codec {
    return 'element' in shape ? shape.element : this.#plan.untyped;
  }

  /** Undefined if the stored value stays. */
  #value(
    declared: Codec,
    stored: Stored | undefined,
    now: Stored | undefined,
    baseline: Baseline,
    isFaithful: boolean,
  ): Outcome | undefined {
    if (isSame(stored, now) && stored !== undefined) return undefined;
    if (stored !== undefined && stored.type === now?.type) {
      const codec = this.codecOf(declared, stored);
      const { kind } = codec.shape;
      if (isFaithful && traitsOf(codec).isVerbatim?.(stored)) return { after: now };
      // A subdocument that has changed its class is another value altogether.
      if (isOpen(kind) && codec === this.codecOf(declared, now) && !respellsKeys(codec.shape, stored)) {
        if (now.type === ElementType.Document)
          return this.#document(codec, stored, now, baseline, isFaithful);
        if (now.type === ElementType.Array) return this.#array(codec, stored, now, baseline, isFaithful);
      }
    }
    return this.#isEquivalent(declared, baseline(), now) ? undefined : { after: now };
  }

  #document(
    codec: Codec,
    stored: Stored,
    now: Stored,
    baseline: Baseline,
    isFaithful: boolean,
  ): Outcome | undefined {
    const within = this.changes(codec, stored, now, baseline, isFaithful);
    if (!within.some(isWrite)) return undefined;
    return { after: patched(this.#plan, stored, within), within, tagKey: tagKeyOf(codec) };
  }

  /** An array is written whole, but the items that it had keep their bytes, wherever they have moved. */
  #array(
    { shape }: Codec,
    stored: Stored,
    now: Stored,
    baseline: Baseline,
    isFaithful: boolean,
  ): Outcome | undefined {
    const [before, current] = [itemsOf(stored), itemsOf(now)];
    const baselines = once(() => itemsOf(baseline()));
    const sources: Sources = current.map((item, index) => (isSame(item, before[index]) ? index : undefined));
    const codecAt = (index: number): Codec =>
      shape.kind === 'tuple' ? shape.members[index] : this.#elementOf(shape);
    const isAligned = before.length === current.length;
    const isOneEdit = isAligned && sources.indexOf(undefined) === sources.lastIndexOf(undefined);
    if (!isOneEdit && shape.kind !== 'tuple' && baselines().length === before.length) {
      findMoved(sources, current, baselines());
      if (sources.includes(undefined) && reachesCustom(codecAt(0)))
        findEquivalent(sources, before.length, (source, index) =>
          this.#isEquivalent(codecAt(0), baselines()[source], current[index]),
        );
    }
    const taken = new Set(sources);
    // A Set holds 0 for -0.
    const staysFaithful = isFaithful && shape.kind !== 'set';
    const items = current.map((item, index) => {
      const source = sources[index];
      if (source !== undefined) return before[source];
      if (!isAligned || taken.has(index)) return item;
      return (
        this.#value(codecAt(index), before[index], item, () => baselines()[index], staysFaithful)?.after ??
        before[index]
      );
    });
    return isAligned && items.every((item, index) => isSame(item, before[index]))
      ? undefined
      : { after: arrayOf(this.#plan, items) };
  }

  /** Whether two values that the instance was written as mean the same. */
  #isEquivalent(declared: Codec, was: Stored | undefined, now: Stored | undefined): boolean {
    if (isSame(was, now)) return true;
    if (was === undefined || was.type !== now?.type) return false;
    const codec = this.codecOf(declared, was);
    if (codec !== this.codecOf(declared, now)) return false;
    if (isOpen(codec.shape.kind) && (was.type === ElementType.Document || was.type === ElementType.Array))
      return this.#value(codec, was, now, () => was, false) === undefined;
    if (codec.shape.kind !== 'custom') return false;
    // A codec that encrypts writes other bytes each time.
    const [first, second] = [was, now].map((value) => inspect(value, this.#plan.options, codec.read));
    return isTransparent(first) && isDeepStrictEqual(first, second);
  }
}

export function tagKeyOf({ shape }: Codec): string | undefined {
  return shape.kind === 'class' ? shape.layout().tag?.key : undefined;
}

/** Whether a value reaches `member`, and is taken from it, without passing through any code of its class. */
function holdsAsGiven({ create, members }: Part, member: Member | undefined): boolean {
  const leadsToIt = (each: Member): boolean =>
    each.access.isData === true &&
    (each === member || (each.kind === 'inlineClass' && holdsAsGiven(each.part, member)));
  return create === undefined && members.some(leadsToIt);
}

/** Whether the parts of such a value can change apart. Those of a codec's or a hook's may depend on each other. */
function isOpen(kind: Shape['kind']): boolean {
  return ['class', 'map', 'record', 'array', 'set', 'tuple', 'any'].includes(kind);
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

function itemsOf(array: Stored | undefined): Stored[] {
  return partsOf(array, ElementType.Array).map(([, item]) => item);
}

function partsOf(container: Stored | undefined, type: ElementType): [key: string, value: Stored][] {
  return container?.type === type ? elementsIn(container.bytes) : [];
}
