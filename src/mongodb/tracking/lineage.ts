import { type Codec, type Keys, type Shape, childrenOf, nonNull } from '../../codecs/codec.js';
import type { Part } from '../../plan/class/layout.js';
import { once } from '../../values/once.js';
import { remembered } from '../../values/remembered.js';
import { isMap, isPlainObject, isSet } from '../../values/recognise.js';

/**
 * Which objects stood in the arrays of a value at one moment. Bytes cannot tell an item that was edited and moved from
 * a new one, and the first must keep all that was not touched in it.
 */
export type Lineage = Parts | Items;

/** The lineages in a value, by stored key or index. */
interface Parts {
  [step: string | number]: Lineage | undefined;
}

/** A copy of an array or a set. */
type Items = unknown[] & { parts?: Parts };

export function itemsIn(lineage: Lineage | undefined): readonly unknown[] | undefined {
  return Array.isArray(lineage) ? lineage : undefined;
}

export function partOf(lineage: Lineage | undefined, step: string | number): Lineage | undefined {
  return (Array.isArray(lineage) ? lineage.parts : lineage)?.[step];
}

/** Inherits nothing, so any key is data. Unlike one without a prototype, its heirs stay small. */
const NO_PARTS: object = Object.create(null);

type Trace = (value: unknown) => Lineage | undefined;

/** Gives undefined for a value without arrays of objects, and if a getter on the way to one throws. */
export const tracerFor = remembered((codec: Codec): Trace => {
  const trace = once(() => traceOf(codec));
  return (value) => {
    try {
      return trace()?.(value);
    } catch {
      // A class need not be writable to be read. A save reports this.
      return undefined;
    }
  };
});

/** Whether the parts of such a value can change apart. Those of a codec's or a hook's may depend on each other. */
export function hasParts({ kind }: Shape): boolean {
  return kind !== 'leaf' && kind !== 'custom';
}

function isOneValue(codec: Codec): boolean {
  const { shape } = nonNull(codec);
  return shape.kind === 'union' ? shape.members.every(isOneValue) : !hasParts(shape);
}

/** Null where there is never anything to find. */
const traceOf = remembered((declared: Codec): Trace | null => {
  const codec = nonNull(declared);
  const { shape } = codec;
  if (shape.kind === 'any') return traceUntyped;
  if (shape.kind === 'hierarchy')
    return (value) =>
      codec.accepts(value) ? traceOf(shape.hierarchy.codecToWrite(value as object))?.(value) : undefined;
  if (childrenOf(shape).every(isOneValue)) return null;
  if (shape.kind === 'class') return traceClass(shape.layout());
  const traces = childrenOf(shape).map(traceOf);
  switch (shape.kind) {
    case 'union':
      return (value) => traces[shape.members.findIndex(({ accepts }) => accepts(value))]?.(value);
    case 'map':
    case 'record':
      return traces[0] && ((value) => ofEntries(value, traces[0]!, shape.keys));
    default:
      return (value) => (Array.isArray(value) || isSet(value) ? ofItems([...value], traces) : undefined);
  }
});

function traceUntyped(value: unknown): Lineage | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  if (!Array.isArray(value)) return ofEntries(value, traceUntyped);
  return value.some((item) => typeof item === 'object') ? ofItems([...value], [traceUntyped]) : undefined;
}

function traceClass({ members }: Part): Trace {
  // Not before a value comes, since a class may hold itself.
  const traced = once(() =>
    members.flatMap((member) => {
      const trace = member.kind === 'inlineClass' ? traceClass(member.part) : traceOf(member.codec);
      return trace ? { member, trace } : [];
    }),
  );
  return (instance) => {
    if (typeof instance !== 'object' || instance === null) return undefined;
    let parts: Parts | undefined;
    for (const { member, trace } of traced()) {
      const lineage = trace(member.access.get(instance));
      if (member.kind === 'field') parts = withPart(parts, member.key, lineage);
      else for (const key in lineage) parts = withPart(parts, key, partOf(lineage, key));
    }
    return parts;
  };
}

/** `traces` has one for each item, or one for all. */
function ofItems(items: Items, traces: readonly (Trace | null)[]): Lineage {
  let parts: Parts | undefined;
  for (let index = 0; index < items.length; index++)
    parts = withPart(parts, index, traces[index % traces.length]?.(items[index]));
  if (parts !== undefined) items.parts = parts;
  return items;
}

function ofEntries(value: unknown, trace: Trace, keys?: Keys): Lineage | undefined {
  let parts: Parts | undefined;
  const add = (part: unknown, key: unknown): void => {
    const lineage = trace(part);
    if (lineage !== undefined) parts = withPart(parts, keys?.textOf(key) ?? String(key), lineage);
  };
  if (isPlainObject(value)) for (const key in value) add(value[key], key);
  else if (isMap(value)) value.forEach(add);
  return parts;
}

function withPart(parts: Parts | undefined, step: string | number, lineage?: Lineage): Parts | undefined {
  if (lineage !== undefined) (parts ??= Object.create(NO_PARTS) as Parts)[step] = lineage;
  return parts;
}
