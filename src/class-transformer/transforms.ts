import { TransformationType } from 'class-transformer';
import { SchemaError, quote } from '../errors.js';
import type { Transform } from '../schema/declarations.js';
import type { Decorators } from './store.js';

/** The property's `@Transform`s, if it has any. `place` names it in errors. */
export function transformOf(decorators: Decorators, property: string, place: string): Transform | undefined {
  const ownKeys = [property, decorators.expose?.name];
  const chainFor = (type: TransformationType): ((given: unknown) => unknown) | undefined => {
    const records = decorators.transforms(type);
    for (const { options } of records) refuseConditions(options, `${place}: @Transform`);
    if (records.length === 0) return undefined;
    return (given) => {
      const obj = onlyOwnValue(ownKeys, given, place);
      return records.reduce(
        (value, { transformFn }) => transformFn({ value, key: property, obj, type, options: {} }),
        given,
      );
    };
  };
  const toStored = chainFor(TransformationType.CLASS_TO_PLAIN);
  const fromStored = chainFor(TransformationType.PLAIN_TO_CLASS);
  if (toStored === undefined && fromStored === undefined) return undefined;
  return { toStored: toStored ?? ((value) => value), fromStored: fromStored ?? ((value) => value) };
}

/** Groups and versions are chosen per call, and a stored document has one form. */
export function refuseConditions(
  options: { groups?: string[]; since?: number; until?: number } = {},
  subject: string,
): void {
  const condition = options.groups?.length
    ? 'groups'
    : (['since', 'until'] as const).find((name) => options[name] !== undefined);
  if (condition === undefined) return;
  throw new SchemaError(
    `${subject} has ${condition}, which cannot apply to storage; declare the property with @BsonField`,
  );
}

/** A field is converted on its own, in a filter too, so `obj[key]` is all of `obj` that there is. */
function onlyOwnValue(own: readonly (string | undefined)[], value: unknown, place: string): object {
  return new Proxy(
    {},
    {
      get(_, name) {
        if (own.includes(name as string)) return value;
        throw new SchemaError(
          `${place}: @Transform reads obj[${quote(String(name))}], but it can only see its own value; use a Setter`,
        );
      },
    },
  );
}
