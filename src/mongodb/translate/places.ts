import { type Field, type Layout, type Member, type Part, propertyOf } from '../../codecs/class/layout.js';
import { type Codec, childrenOf, nonNull } from '../../codecs/codec.js';
import { ElementType } from '../../wire/element-type.js';

// One step of a path through a plan. A path may fit several codecs at once: the subclasses of a
// hierarchy, or the members of a union.

/** How a query spells its paths. Under `either`, a name is first a stored key, then a property, and else goes as it is. */
export type Names = 'property' | 'stored' | 'either';

/** An inline class has no codec, because it has no document of its own. */
export type Place = Codec | Part;

interface Step {
  readonly place: Place;
  /** What the step adds to the stored path. An inline member adds nothing. */
  readonly key: string | undefined;
  /** What it adds to the path in code. */
  readonly properties: readonly string[];
  readonly field?: Field;
}

/** An index, or one of the positional operators `$`, `$[]` and `$[name]`. */
const ARRAY_PLACE = /^(?:\d+|\$|\$\[\w*\])$/;

export function isCodec(place: Place): place is Codec {
  return 'shape' in place;
}

/** The codecs that a value of `codec` may really be written by. */
export function alternativesOf(codec: Codec): Codec[] {
  const inner = nonNull(codec);
  const { shape } = inner;
  return shape.kind === 'union' || shape.kind === 'hierarchy'
    ? childrenOf(shape).flatMap(alternativesOf)
    : [inner];
}

/** The codecs of the items, for those of `codecs` that are stored as arrays. */
export function elementsOf(codecs: readonly Codec[], untyped: Codec): Codec[] {
  return codecs.flatMap(alternativesOf).flatMap(({ shape, storedTypes }) => {
    if (shape.kind === 'array' || shape.kind === 'set' || shape.kind === 'tuple') return childrenOf(shape);
    return storedTypes.includes(ElementType.Array) ? [untyped] : [];
  });
}

export function stepsFrom(place: Place, segment: string, names: Names): Step[] {
  if (!isCodec(place)) return byProperty(place, segment);
  if (names === 'either') {
    const stored = stepsFrom(place, segment, 'stored');
    return stored.length > 0 ? stored : stepsFrom(place, segment, 'property');
  }
  const into = (codec: Codec): Step[] => [{ place: codec, key: segment, properties: [segment] }];
  return alternativesOf(place).flatMap((codec) => {
    const { shape } = codec;
    switch (shape.kind) {
      case 'class':
        return names === 'stored' ? byKey(shape.layout(), segment) : byProperty(shape.layout(), segment);
      case 'array':
      case 'set':
        // The server looks for any other name in each item.
        return ARRAY_PLACE.test(segment) ? into(shape.element) : stepsFrom(shape.element, segment, names);
      case 'tuple':
        if (!ARRAY_PLACE.test(segment))
          return shape.members.flatMap((member) => stepsFrom(member, segment, names));
        return shape.members
          .filter((_, index) => segment[0] === '$' || index === Number(segment))
          .flatMap(into);
      case 'map':
      case 'record':
        return into(shape.element);
      case 'any':
        return into(codec);
      default:
        return [];
    }
  });
}

function byProperty({ members }: Part, property: string): Step[] {
  const member = members.find((candidate) => propertyOf(candidate) === property);
  if (member === undefined) return [];
  const properties = [property];
  if (member.kind === 'field') return [{ place: member.codec, key: member.key, properties, field: member }];
  return [{ place: member.kind === 'inlineClass' ? member.part : member.codec, key: undefined, properties }];
}

function byKey(layout: Layout, key: string): Step[] {
  const field = layout.byKey.get(key);
  if (field !== undefined) return [{ place: field.codec, key, properties: routeTo(field, layout)!, field }];
  const { inlineMap } = layout;
  return inlineMap
    ? [{ place: inlineMap.element, key, properties: [...routeTo(inlineMap, layout)!, key] }]
    : [];
}

/** The properties that lead to `wanted`, through inline classes. */
function routeTo(wanted: Member, { members }: Part): string[] | undefined {
  for (const member of members) {
    const rest =
      member === wanted ? [] : member.kind === 'inlineClass' ? routeTo(wanted, member.part) : undefined;
    if (rest !== undefined) return [propertyOf(member), ...rest];
  }
  return undefined;
}
