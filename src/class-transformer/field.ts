import { SchemaError } from '../errors.js';
import { given } from '../options/rules.js';
import type { FieldDeclaration } from '../schema/declarations.js';
import { t } from '../kinds/t.js';
import { type Class, lineageOf, nameOf } from '../values/class.js';
import type { PlainObject } from '../values/recognise.js';
import { type Evidence, namedType, recordedType } from './field-type.js';
import { type Decorators, type Direction, applies, decoratorsOf, excludesAll } from './store.js';
import { refuseConditions, transformOf } from './transforms.js';

function takesPart(owner: Class, { expose, exclude }: Decorators, direction: Direction): boolean {
  if (applies(exclude, direction)) return false;
  return !excludesAll(owner) || applies(expose, direction);
}

/** The accessor or method of that name. */
function prototypeMember(owner: Class, property: string): PropertyDescriptor | undefined {
  return lineageOf(owner)
    .map((type) => Object.getOwnPropertyDescriptor(type.prototype, property))
    .findLast(Boolean);
}

/** Undefined for a property that is not stored. `sample` is a new instance. */
export function fieldOf(
  owner: Class,
  property: string,
  sample: PlainObject,
  adopt: Evidence['adopt'],
): FieldDeclaration | undefined {
  const place = `${nameOf(owner)}.${property}`;
  const decorators = decoratorsOf(owner, property);
  const isTaken = takesPart(owner, decorators, 'toClassOnly');
  const isShown = takesPart(owner, decorators, 'toPlainOnly');
  if (!isTaken && !isShown) return undefined;

  const isOwn = Object.hasOwn(sample, property);
  const initial = isOwn ? sample[property] : undefined;
  if (typeof initial === 'function') return undefined;
  const member = isOwn ? undefined : prototypeMember(owner, property);
  if (typeof member?.value === 'function') {
    throw new SchemaError(`${place}: @Expose on a method cannot be stored; make it a getter`);
  }
  const isGetterAlone = member?.get !== undefined && member.set === undefined;
  if (!isTaken && !isGetterAlone) {
    throw new SchemaError(
      `${place} is left out toClassOnly, so it would be stored but never read; declare it with @BsonField`,
    );
  }
  refuseConditions(decorators.expose, `${place}: @Expose`);

  const transform = transformOf(decorators, property, place);
  const options = given({ name: decorators.expose?.name, hidden: isShown ? undefined : true });
  const recorded: unknown = Reflect.getMetadata('design:type', owner.prototype, property);
  const evidence = { place, recorded, initial, adopt };
  if (decorators.type) return { property, type: namedType(decorators.type, evidence), transform, options };
  // With a transform, the property's type says nothing about the stored one.
  return { property, type: transform ? t.any : recordedType(evidence), transform, options };
}
