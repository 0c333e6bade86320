import { type Codec, nonNull } from '../../codecs/codec.js';
import { isPattern } from '../../query/guards.js';
import { describe } from '../../values/describe.js';
import { bsonTagOf, isBinary } from '../../values/recognise.js';
import { ElementType, Subtype } from '../../wire/element-type.js';
import { alternativesOf } from './places.js';
import { type Operand, type Scope, type Target, invalidQuery } from './scope.js';

// Operands as the driver takes them, each by the codec of the field that it speaks of.

/** What is no value of a field, such as the operand of `$size`. */
export function verbatim({ trees }: Scope, { value }: Operand): unknown {
  if (value === undefined) throw invalidQuery('found undefined, which would change what the query means');
  return trees.value(trees.plan.untyped, value);
}

/** What an operand that is a path leads to. */
export function targetOf(scope: Scope, { value, names }: Operand): Target {
  if (typeof value !== 'string') throw invalidQuery(`expected a path, found ${describe(value)}`);
  return scope.resolve(value, names);
}

/** A value that is stored in the field. */
export function stored(scope: Scope, operand: Operand): unknown {
  const { value, isDomain } = operand;
  if (!isDomain || value === undefined || isEncrypted(value)) return verbatim(scope, operand);
  const { codecs, trees } = scope;
  return trees.value(codecs.find((codec) => codec.accepts(value)) ?? codecs[0], value);
}

/** A value that the field, or an item of it, is compared with. */
export function compared(scope: Scope, operand: Operand): unknown {
  const { value, isDomain } = operand;
  const candidates = withItems(scope);
  if (!isDomain || standsForItself(value, candidates)) return verbatim(scope, operand);
  const nearest = Array.isArray(value) ? candidates[0] : candidates.at(-1)!;
  return scope.trees.value(candidates.find((codec) => fits(codec, value)) ?? nearest, value);
}

/** As `compared`, but an integer field may be bounded by any number, such as 1.5 or Infinity. */
export function bound(scope: Scope, operand: Operand): unknown {
  const { value } = operand;
  const candidates = withItems(scope).flatMap(alternativesOf);
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  const isOutside =
    isNumber && candidates.some(isNumeric) && !candidates.some((codec) => codec.accepts(value));
  const hasWideType = candidates.some((codec) => isNumeric(codec) && codec.shape.kind !== 'int32');
  const converts = hasWideType && Number.isSafeInteger(value);
  return isOutside && !converts ? verbatim(scope, operand) : compared(scope, operand);
}

export function isNumeric({ shape }: Codec): boolean {
  return ['int32', 'int64', 'int64Number', 'double', 'number'].includes(shape.kind);
}

function withItems({ codecs, items }: Scope): Codec[] {
  return [...codecs, ...items.codecs];
}

/** What explicit encryption makes of a value of any type. The server never sees the value itself. */
export function isEncrypted(value: unknown): boolean {
  return isBinary(value) && value.sub_type === Subtype.Encrypted;
}

/** Null matches a missing field, the two bounds sort against anything, and a pattern matches strings. */
function standsForItself(value: unknown, candidates: readonly Codec[]): boolean {
  if (value === null || value === undefined || isEncrypted(value)) return true;
  const tag = bsonTagOf(value);
  if (tag === 'MinKey' || tag === 'MaxKey') return true;
  return isPattern(value) && candidates.some(({ storedTypes }) => storedTypes.includes(ElementType.String));
}

/** Tells an array of arrays from one of its items. */
function fits(codec: Codec, value: unknown): boolean {
  if (!codec.accepts(value)) return false;
  const { shape } = nonNull(codec);
  if (shape.kind !== 'array' || !Array.isArray(value) || value.length === 0) return true;
  return !nonNull(shape.element).accepts([]) || fits(shape.element, value[0]);
}
