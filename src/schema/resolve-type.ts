import { SchemaError } from '../errors.js';
import { RawValue } from '../raw/raw-value.js';
import { type Class, isClass, nameOf } from '../values/class.js';
import { DatetimeMS } from '../values/datetime.js';
import { describe } from '../values/describe.js';
import { FieldType, type ResolvedType } from './field-type.js';
import { t } from './t.js';

const SHORTHANDS = new Map<unknown, FieldType>([
  [String, t.string],
  [Number, t.number],
  [Boolean, t.boolean],
  [BigInt, t.int64],
  [Date, t.date],
  [DatetimeMS, t.datetimeMS],
  [Uint8Array, t.bytes],
  [RawValue, t.raw],
]);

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

/** Resolves shorthands and forward references. `place` names the declaration in errors. */
export function resolveType(spec: unknown, place: string, depth = 0): ResolvedType {
  const resolveChild = (child: unknown): ResolvedType => resolveType(child, place, depth + 1);
  if (depth > MAX_TYPE_DEPTH)
    throw new SchemaError(`${place}: the type contains itself, which only a class can`);

  if (spec instanceof FieldType) {
    const { node } = spec;
    if ('of' in node) return Object.freeze({ kind: node.kind, of: resolveChild(node.of) });
    if (!('members' in node)) return node;
    return Object.freeze({ kind: node.kind, members: Object.freeze(node.members.map(resolveChild)) });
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
  const shorthand = SHORTHANDS.get(type);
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
  return type.kind === 'class' ? type.class === declared : type === SHORTHANDS.get(declared)?.node;
}

/** Whether `wanted` is `type` or stands anywhere in its containers. */
export function mentions(type: ResolvedType, wanted: (part: ResolvedType) => boolean): boolean {
  if (wanted(type)) return true;
  if ('of' in type) return mentions(type.of, wanted);
  return 'members' in type && type.members.some((member) => mentions(member, wanted));
}
