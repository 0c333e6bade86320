import type { Result } from '../../../query/grammar/expressions.js';
import { computes, edited } from '../edits.js';
import { namesOfFields } from '../path-values.js';
import { Built, Listed, type Place, alternativesOf, isCodec } from '../places.js';
import type { Scope } from '../scope.js';
import type { Call, Tied } from './call.js';
import { type Meeting, heldBy, standsBeside } from './expression.js';

// What an operator gives, and what its tied operands meet, by the grammar's word for its result.

export function resultOf(scope: Scope, call: Call, gives: Result | undefined): Scope {
  const { items = scope.untyped, key, assigned } = call;
  const tied = commonScope(scope, call).lenient;
  switch (gives) {
    case 'value':
    case 'total':
      return tied;
    case 'values':
      return tied.listed;
    case 'selection':
      // Not lenient: a path below some of a field's items is checked as one below the field is.
      return items.listed;
    case 'merger':
      return merger(scope, call).lenient;
    case 'pairs': {
      const keys = namesOfFields(tied, (name) => tied.resolveKey(name).path);
      return edited(tied.of([]), [computes(['k'], keys), computes(['v'], tied.entries)], true).listed;
    }
    case 'field':
      return key?.scope ?? tied.untyped;
    case 'edit':
      return key
        ? edited(tied, [computes(key.segments, assigned ? heldBy(key, assigned) : tied.untyped)])
        : tied;
    default:
      return tied.untyped;
  }
}

/** What the tied operands meet: each other, or the `outer` field that the result meets. */
export function meetingOfTied(
  scope: Scope,
  call: Call,
  gives: Result | undefined,
  outer: Meeting | undefined,
): Meeting | undefined {
  if (gives === 'field' || gives === 'pairs') return undefined;
  const common = commonScope(scope, call).lenient;
  if (gives === undefined) return meetingIn(common, 'compared');
  if (gives === 'verdict') {
    // A plain path decides alone, so that a value which its field cannot hold is refused.
    const fields = call.tied.flatMap(({ expression: { field } }) => (field?.isTyped ? [field] : []));
    return meetingIn(fields.length > 0 ? scope.of([]).or(fields) : common, 'compared');
  }
  const own = meetingIn(common, 'mixed');
  if (!outer?.scope.isTyped || (outer.use === 'shown' && own !== undefined)) return own;
  const isList = gives === 'values' || gives === 'selection';
  return { use: outer.use, scope: (isList && !outer.isList ? outer.scope.unwound : outer.scope).lenient };
}

function meetingIn(scope: Scope, use: Meeting['use']): Meeting | undefined {
  return scope.isTyped ? { scope, use } : undefined;
}

/** The type that the tied operands share. A document that is written out beside a class's is sent in that class's keys. */
export function commonScope(scope: Scope, { tied }: Call): Scope {
  const given = unionOf(
    scope,
    tied.filter(({ expression }) => !expression.isWrittenOut),
  );
  return given.places.some(holdsClass) ? given : unionOf(scope, tied);
}

function unionOf(scope: Scope, tied: readonly Tied[]): Scope {
  return scope
    .of([])
    .or(tied.map(({ tie, expression }) => (tie === 'values' ? expression.scope.unwound : expression.scope)));
}

function holdsClass(place: Place): boolean {
  if (place instanceof Listed) return place.items.some(holdsClass);
  if (place instanceof Built) return place.base.length > 0;
  const shapes = isCodec(place) ? alternativesOf(place).map(({ shape }) => shape) : [];
  return shapes.some((shape) => shape.kind === 'class' || ('element' in shape && holdsClass(shape.element)));
}

/** The documents that are written out change the others, unless one of those comes later and changes them back. */
function merger(scope: Scope, { tied }: Call): Scope {
  const isGiven = ({ expression }: Tied): boolean => expression.fields === undefined;
  const below = unionOf(scope, tied.filter(isGiven).toReversed());
  const lastGiven = tied.findLastIndex(isGiven);
  const edits = tied.flatMap(({ expression: { fields = [] } }, index) =>
    fields.map(([key, value]) => {
      const target = below.resolveKey(key);
      if (standsBeside(target, value)) return computes([key], value.scope);
      const held = heldBy(target, value);
      return computes(target.segments, index < lastGiven ? target.scope.or([held]) : held);
    }),
  );
  return edited(below, edits, below.isEmpty);
}
