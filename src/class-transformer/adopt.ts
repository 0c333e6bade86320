import { SchemaError } from '../errors.js';
import {
  type FieldDeclaration,
  declarationOf,
  declareClass,
  declareField,
  isInUse,
} from '../schema/declarations.js';
import type { ClassOptions } from '../schema/options.js';
import { type Class, isClass, lineageOf, nameOf } from '../values/class.js';
import { describe } from '../values/describe.js';
import type { PlainObject } from '../values/recognise.js';
import { fieldOf } from './field.js';
import { decoratedPropertiesOf } from './store.js';

/** The declarations that were made here, which a subclass's decorators may replace. Those of `@BsonField` stand. */
const fromDecorators = new WeakSet<FieldDeclaration>();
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
  for (const owner of lineageOf(type)) {
    if (adopted.has(owner)) continue;
    // Where it is too late for a property that would be stored, declaring it fails below.
    if (isInUse(owner) && !lacksDecoratedField(owner)) continue;
    // An undecorated base has no say of its own: its properties count as those of the class that was asked for.
    if (owner !== type && isUndecorated(owner)) continue;
    // First, since classes may refer to each other.
    adopted.add(owner);
    try {
      for (const field of fieldsOf(owner)) {
        fromDecorators.add(field);
        declareField(owner, field);
      }
    } catch (error) {
      adopted.delete(owner);
      throw error;
    }
  }
}

function isUndecorated(type: Class): boolean {
  return decoratedPropertiesOf(type).length === 0 && declarationOf(type) === undefined;
}

function lacksDecoratedField(type: Class): boolean {
  const declared = declaredBy(lineageOf(type)).map(({ property }) => property);
  const others = decoratedPropertiesOf(type).filter((property) => !declared.includes(property));
  return others.length > 0 && fieldsOf(type).some(({ property }) => others.includes(property));
}

function declaredBy(types: readonly Class[]): FieldDeclaration[] {
  return types.flatMap((type) => declarationOf(type)?.fields ?? []);
}

function fieldsOf(owner: Class): FieldDeclaration[] {
  const sample = sampleOf(owner);
  const decorated = decoratedPropertiesOf(owner);
  const lineage = lineageOf(owner);
  const inherited = declaredBy(lineage.slice(0, -1)).map(({ property }) => property);
  const settled = declaredBy(lineage)
    .filter((field) => !fromDecorators.has(field))
    .map(({ property }) => property);

  return [...new Set([...Object.keys(sample), ...decorated])]
    .filter((property) => !settled.includes(property))
    .filter((property) => decorated.includes(property) || !inherited.includes(property))
    .flatMap((property) => {
      const field = fieldOf(owner, property, sample, adopt);
      if (field === undefined && inherited.includes(property)) {
        throw new SchemaError(
          `${nameOf(owner)}.${property}: @Exclude cannot take back a field that a base class stores`,
        );
      }
      return field ?? [];
    });
}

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
