import { type Build, FieldType } from '../codecs/field-type.js';
import { SchemaError } from '../errors.js';
import { t } from '../kinds/t.js';
import { type Class, isClass, nameOf } from '../values/class.js';
import { RealDate, unfaked } from '../values/date-class.js';
import { DatetimeMS } from '../values/datetime.js';
import { describe } from '../values/describe.js';
import { rawClassOf } from '../values/raw.js';
import type { ResolvedType } from './resolved-type.js';

const SHORTHANDS = new Map<unknown, FieldType>([
  [String, t.string],
  [Number, t.number],
  [Boolean, t.boolean],
  [BigInt, t.int64],
  [RealDate, t.date],
  [DatetimeMS, t.datetimeMS],
  [Uint8Array, t.bytes],
]);

function shorthandFor(type: Class): FieldType | undefined {
  return rawClassOf(type) === 'value' ? t.raw : SHORTHANDS.get(unfaked(type));
}

/** Classes that say too little to map by, each with an example of what to write instead. */
const VAGUE_CLASSES = new Map<unknown, string>([
  [Object, 't.any'],
  [Array, '[t.string]'],
  [Map, 't.map(t.string)'],
  [Set, 't.set(t.string)'],
  [Function, 't.string'],
]);

/** Deeper than this, a type contains itself. */
const MAX_TYPE_DEPTH = 100;

/** A better declaration than `spec`, if it is too vague or missing. */
export function suggestionFor(spec: unknown): string | undefined {
  return spec === undefined ? 't.string' : VAGUE_CLASSES.get(spec);
}

/** A resolved type is public data, and so does not hold its kind's function itself. */
const builds = new WeakMap<ResolvedType, Build>();

export function buildOf(type: ResolvedType): Build {
  return builds.get(type)!;
}

export function partsOf(type: ResolvedType): readonly ResolvedType[] {
  if ('of' in type) return [type.of];
  return 'members' in type ? type.members : [];
}

/** Resolves shorthands and forward references. `place` names the declaration in errors. */
export function resolveType(spec: unknown, place: string, depth = 0): ResolvedType {
  const resolveChild = (child: unknown): ResolvedType => resolveType(child, place, depth + 1);
  if (depth > MAX_TYPE_DEPTH)
    throw new SchemaError(`${place}: the type contains itself, which only a class can`);

  if (spec instanceof FieldType) {
    const { node, build } = spec;
    const parts = node.members
      ? { members: Object.freeze(node.members.map(resolveChild)) }
      : 'of' in node && { of: resolveChild(node.of) };
    const resolved = (parts ? Object.freeze({ ...node, ...parts }) : node) as ResolvedType;
    if (build !== undefined) builds.set(resolved, build);
    return resolved;
  }
  if (Array.isArray(spec)) {
    if (spec.length === 1) return resolveChild(t.array(spec[0]));
    throw new SchemaError(
      `${place}: an array is declared with one type, as [X]; for several use t.tuple or t.union`,
    );
  }
  if (isClass(spec)) return resolveClass(spec, place);
  if (typeof spec === 'function') return resolveChild(followReference(spec as () => unknown, place));

  const mend = spec === undefined ? '; if it is a class from a circular import, write () => TheClass' : '';
  throw new SchemaError(`${place}: expected a type, found ${describe(spec)}${mend}`);
}

function resolveClass(type: Class, place: string): ResolvedType {
  const suggestion = suggestionFor(type);
  if (suggestion !== undefined) {
    throw new SchemaError(
      `${place}: ${nameOf(type)} does not say what it holds; write, for example, ${suggestion}`,
    );
  }
  const shorthand = shorthandFor(type);
  return shorthand === undefined
    ? Object.freeze({ kind: 'class', class: type })
    : resolveType(shorthand, place);
}

function followReference(reference: () => unknown, place: string): unknown {
  try {
    return reference();
  } catch (error) {
    throw new SchemaError(`${place}: the forward reference threw; is its class defined yet?`, error);
  }
}

/** Whether `type` is what the class `declared` stands for. */
export function declares(type: ResolvedType, declared: Class): boolean {
  return type.kind === 'class' ? type.class === declared : type === shorthandFor(declared)?.node;
}

/** Whether `wanted` is `type` or stands anywhere in its containers. */
export function mentions(type: ResolvedType, wanted: (part: ResolvedType) => boolean): boolean {
  return wanted(type) || partsOf(type).some((part) => mentions(part, wanted));
}
