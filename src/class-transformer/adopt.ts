import 'reflect-metadata';
import { SchemaError } from '../errors.js';
import { isBuiltIn } from '../options/built-in.js';
import { given } from '../options/rules.js';
import {
  type FieldDeclaration,
  declarationOf,
  declareClass,
  declareField,
  isInUse,
  lineageOf,
} from '../schema/declarations.js';
import type { TypeSpec } from '../schema/field-type.js';
import type { ClassOptions } from '../schema/options.js';
import { suggestionFor } from '../schema/resolve-type.js';
import { t } from '../schema/t.js';
import { type Class, classOf, isClass, isSubclass, nameOf } from '../values/class.js';
import { describe } from '../values/describe.js';
import { type PlainObject, isMap, isSet } from '../values/recognise.js';
import { type TypeRecord, decoratedPropertiesOf, decoratorsOf, excludesAll } from './store.js';
import { refuseConditions, transformOf } from './transforms.js';

const adopted = new WeakSet<Class>();

/**
 * Maps a class, and those that its `@Type`s name, from class-transformer's decorators, and returns it.
 * A property that has a `@BsonField` is left as that says. Call it before the class is first used.
 */
export function fromClassTransformer<C extends Class>(type: C, options: ClassOptions = {}): C {
  if (!isClass(type)) throw new SchemaError(`fromClassTransformer needs a class, found ${describe(type)}`);
  if (!adopted.has(type) || Object.keys(options).length > 0) declareClass(type, options);
  adopt(type);
  return type;
}

function adopt(type: Class): void {
  const lineage = lineageOf(type);
  for (const [index, owner] of lineage.entries()) {
    if (adopted.has(owner) || isInUse(owner)) continue;
    // First, since classes may refer to each other.
    adopted.add(owner);
    try {
      // An undecorated base has no say of its own: its properties count as those of the class that was asked for.
      const isSilent =
        owner !== type && decoratedPropertiesOf(owner).length === 0 && declarationOf(owner) === undefined;
      const fields = isSilent ? [] : fieldsOf(owner, lineage.slice(0, index + 1));
      for (const field of fields) declareField(owner, field);
      if (isSilent) adopted.delete(owner);
    } catch (error) {
      adopted.delete(owner);
      throw error;
    }
  }
}

function fieldsOf(owner: Class, lineage: readonly Class[]): FieldDeclaration[] {
  const sample = sampleOf(owner);
  const decorated = decoratedPropertiesOf(owner);
  const declaredBy = (type: Class): string[] =>
    declarationOf(type)?.fields.map(({ property }) => property) ?? [];
  const inherited = lineage.slice(0, -1).flatMap(declaredBy);
  const byDecorator = lineage
    .flatMap((type) => (declarationOf(type)?.fields ?? []).filter((field) => !fromDecorators.has(field)))
    .map(({ property }) => property);

  return [...new Set([...Object.keys(sample), ...decorated])].flatMap((property) => {
    if (byDecorator.includes(property) || (inherited.includes(property) && !decorated.includes(property)))
      return [];
    const field = fieldOf(owner, property, sample);
    if (field === undefined && inherited.includes(property)) {
      throw new SchemaError(
        `${nameOf(owner)}.${property}: @Exclude cannot take back a field that a base class stores`,
      );
    }
    if (field !== undefined) fromDecorators.add(field);
    return field ?? [];
  });
}

/** The declarations that were made here, which a subclass's decorators may replace. Those of `@BsonField` stand. */
const fromDecorators = new WeakSet<FieldDeclaration>();

/** class-transformer copies whatever an instance has, so a new one shows the properties without a decorator. */
function sampleOf(type: Class): PlainObject {
  try {
    return new (type as new () => PlainObject)();
  } catch (cause) {
    if (declarationOf(type)?.options.create !== undefined) return {};
    throw new SchemaError(
      `new ${nameOf(type)}() threw, so its properties are unknown; give it a create option`,
      cause,
    );
  }
}

function fieldOf(owner: Class, property: string, sample: PlainObject): FieldDeclaration | undefined {
  const place = `${nameOf(owner)}.${property}`;
  const decorators = decoratorsOf(owner, property);
  const { expose, exclude } = decorators;
  const holds = (options: typeof exclude, only: 'toClassOnly' | 'toPlainOnly', other: typeof only): boolean =>
    options !== undefined && (!options[other] || options[only] === true);
  const takesPart = (only: 'toClassOnly' | 'toPlainOnly', other: typeof only): boolean =>
    (!excludesAll(owner) || holds(expose, only, other)) && !holds(exclude, only, other);
  const [isTaken, isShown] = [
    takesPart('toClassOnly', 'toPlainOnly'),
    takesPart('toPlainOnly', 'toClassOnly'),
  ];
  if (!isTaken && !isShown) return undefined;

  const isOwn = Object.hasOwn(sample, property);
  const member = isOwn
    ? undefined
    : lineageOf(owner)
        .map((type) => Object.getOwnPropertyDescriptor(type.prototype, property))
        .findLast(Boolean);
  if (typeof member?.value === 'function')
    throw new SchemaError(`${place}: @Expose on a method cannot be stored; make it a getter`);
  if (isOwn && typeof sample[property] === 'function') return undefined;
  if (!isTaken && (member?.get === undefined || member.set !== undefined)) {
    throw new SchemaError(
      `${place} is left out toClassOnly, so it would be stored but never read; declare it with @BsonField`,
    );
  }
  refuseConditions(expose, `${place}: @Expose`);

  const transform = transformOf(decorators, property, place);
  const initial = isOwn ? sample[property] : undefined;
  const recorded: unknown = Reflect.getMetadata('design:type', owner.prototype, property);
  // With a transform, the property's type says nothing about the stored one.
  const type = decorators.type
    ? withContainer(namedType(decorators.type, recorded, place), recorded, initial)
    : transform === undefined
      ? recordedType(recorded, initial)
      : t.any;
  return {
    property,
    type,
    transform,
    options: given({ name: expose?.name, hidden: isShown ? undefined : true }),
  };
}

/** Without `@Type`, class-transformer takes a value as it comes. */
function recordedType(recorded: unknown, initial: unknown): TypeSpec {
  const known =
    isClass(recorded) && recorded !== Object
      ? recorded
      : isSet(initial) || isMap(initial)
        ? classOf(initial)
        : undefined;
  if (known === undefined) return t.any;
  if (known === Array || known === Set || known === Map) return withContainer(t.any, known, initial);
  if (decoratedPropertiesOf(known).length > 0) adopt(known);
  return suggestionFor(known) === undefined ? known : t.any;
}

function namedType({ typeFunction, options }: TypeRecord, recorded: unknown, place: string): TypeSpec {
  if (typeFunction !== undefined && typeFunction.length > 0) {
    throw new SchemaError(
      `${place}: @Type chooses its class from the object; give it a discriminator instead`,
    );
  }
  const named = typeFunction === undefined ? recorded : typeFunction();
  if (!isClass(named)) throw new SchemaError(`${place}: @Type must give a class, found ${describe(named)}`);
  if (options?.discriminator !== undefined) return hierarchyOf(named, options.discriminator, place);
  if (suggestionFor(named) !== undefined) return t.any;
  if (!isBuiltIn(named)) adopt(named);
  return named;
}

function hierarchyOf(
  base: Class,
  { property, subTypes }: NonNullable<NonNullable<TypeRecord['options']>['discriminator']>,
  place: string,
): TypeSpec {
  const declare = (type: Class, options: ClassOptions): void => {
    const known = declarationOf(type)?.options ?? {};
    const conflict = Object.entries(options).find(
      ([name, value]) => (known[name as keyof ClassOptions] ?? value) !== value,
    );
    if (conflict !== undefined) {
      throw new SchemaError(
        `${place}: @Type gives ${nameOf(type)} another ${conflict[0]} than it has elsewhere`,
      );
    }
    if (Object.keys(options).some((name) => !(name in known))) declareClass(type, options);
    adopt(type);
  };
  const sharesBase = base !== Object && subTypes.every(({ value }) => isSubclass(value, base));
  if (sharesBase) declare(base, { discriminatorKey: property });
  for (const { value, name } of subTypes)
    declare(
      value,
      sharesBase ? { discriminator: name } : { discriminatorKey: property, discriminator: name },
    );
  return sharesBase ? base : t.union(...subTypes.map(({ value }) => value));
}

/** `@Type` names the class of a value and of an array's items alike. Where nothing says which is meant, both are. */
function withContainer(item: TypeSpec, recorded: unknown, initial: unknown): TypeSpec {
  if (recorded === Array || Array.isArray(initial)) return t.array(t.nullable(item));
  if (recorded === Set || isSet(initial)) return t.set(t.nullable(item));
  if (recorded === Map || isMap(initial)) return t.map(t.nullable(item));
  const isSingle = (isClass(recorded) && recorded !== Object) || (initial !== undefined && initial !== null);
  return isSingle || item === t.any ? item : t.union(item, t.array(t.nullable(item)));
}
