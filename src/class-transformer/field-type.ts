import { SchemaError } from '../errors.js';
import { isBuiltIn } from '../options/built-in.js';
import { declarationOf, declareClass } from '../schema/declarations.js';
import type { TypeSpec } from '../codecs/field-type.js';
import type { ClassOptions } from '../schema/options.js';
import { suggestionFor } from '../schema/resolve-type.js';
import { t } from '../kinds/t.js';
import { type Class, isClass, isSubclass, nameOf } from '../values/class.js';
import { describe } from '../values/describe.js';
import { isMap, isSet } from '../values/recognise.js';
import { type TypeRecord, decoratedPropertiesOf } from './store.js';

/** What is known of a property apart from its decorators. */
export interface Evidence {
  /** Names the property in errors. */
  readonly place: string;
  /** Its `design:type`. */
  readonly recorded: unknown;
  /** Its value in a new instance. */
  readonly initial: unknown;
  /** Maps a class that the property holds. */
  adopt(type: Class): void;
}

type Discriminator = NonNullable<NonNullable<TypeRecord['options']>['discriminator']>;

/** A compiler records `Object` for a type that it cannot name. */
function isTelling(recorded: unknown): recorded is Class {
  return isClass(recorded) && recorded !== Object;
}

/** Without `@Type`, class-transformer takes a value as it comes. */
export function recordedType(evidence: Evidence): TypeSpec {
  const { recorded, initial, adopt } = evidence;
  // An untyped place holds an array as it is.
  if (!isTelling(recorded) && Array.isArray(initial)) return t.any;
  const container = containerOf(t.any, evidence);
  if (container !== undefined) return container;
  if (!isTelling(recorded) || suggestionFor(recorded) !== undefined) return t.any;
  if (decoratedPropertiesOf(recorded).length > 0) adopt(recorded);
  return recorded;
}

/** `@Type` names the class of a value and of an array's items alike. Where nothing says which is meant, both are. */
export function namedType(record: TypeRecord, evidence: Evidence): TypeSpec {
  const item = itemType(record, evidence);
  const { recorded, initial } = evidence;
  const isSingle = isTelling(recorded) || (initial !== undefined && initial !== null) || item === t.any;
  return containerOf(item, evidence) ?? (isSingle ? item : t.union(item, t.array(t.nullable(item))));
}

function containerOf(item: TypeSpec, { recorded, initial }: Evidence): TypeSpec | undefined {
  if (recorded === Array || Array.isArray(initial)) return t.array(t.nullable(item));
  if (recorded === Set || isSet(initial)) return t.set(t.nullable(item));
  if (recorded === Map || isMap(initial)) return t.map(t.nullable(item));
  return undefined;
}

function itemType({ typeFunction, options }: TypeRecord, evidence: Evidence): TypeSpec {
  const { place, recorded, adopt } = evidence;
  if (typeFunction !== undefined && typeFunction.length > 0) {
    throw new SchemaError(
      `${place}: @Type chooses its class from the object; give it a discriminator instead`,
    );
  }
  const named = typeFunction === undefined ? recorded : typeFunction();
  if (!isClass(named)) throw new SchemaError(`${place}: @Type must give a class, found ${describe(named)}`);
  if (options?.discriminator !== undefined) return hierarchyOf(named, options.discriminator, evidence);
  if (suggestionFor(named) !== undefined) return t.any;
  if (!isBuiltIn(named)) adopt(named);
  return named;
}

function hierarchyOf(base: Class, { property, subTypes }: Discriminator, evidence: Evidence): TypeSpec {
  if (base !== Object && subTypes.every(({ value }) => isSubclass(value, base))) {
    declare(base, { discriminatorKey: property }, evidence);
    for (const { value, name } of subTypes) declare(value, { discriminator: name }, evidence);
    return base;
  }
  for (const { value, name } of subTypes)
    declare(value, { discriminatorKey: property, discriminator: name }, evidence);
  return t.union(...subTypes.map(({ value }) => value));
}

/** Several properties may name one class, as long as they agree. */
function declare(type: Class, options: ClassOptions, { place, adopt }: Evidence): void {
  const known = declarationOf(type)?.options ?? {};
  const names = Object.keys(options) as (keyof ClassOptions)[];
  const conflict = names.find((name) => known[name] !== undefined && known[name] !== options[name]);
  if (conflict !== undefined) {
    throw new SchemaError(`${place}: @Type gives ${nameOf(type)} another ${conflict} than it has elsewhere`);
  }
  if (names.some((name) => known[name] === undefined)) declareClass(type, options);
  adopt(type);
}
