import { documentOf } from '../../values/document.js';
import { filter } from './filter.js';
import { orderedKeys } from './keys.js';
import { verbatim } from './operands.js';
import { type Scope, operandOf } from './scope.js';

/** The options of any operation, of which some hold paths or values. */
export type Options = Readonly<Record<string, unknown>>;

type Translate = (scope: Scope, value: unknown) => unknown;

const keys: Translate = (scope, value) => documentOf([...orderedKeys(scope, value, 'index')]);
const conditions: Translate = (scope, value) => filter(scope, operandOf(value));

/** A number bounds the coordinates of a 2d index; a document bounds the keys of a scan. */
const limit: Translate = (scope, value) => (typeof value === 'number' ? value : conditions(scope, value));

const OPTIONS: Readonly<Record<string, Translate>> = {
  sort(scope, value) {
    const order = orderedKeys(scope, value, 'sort');
    return order.size === 0 ? undefined : order;
  },
  hint: (scope, value) => (typeof value === 'string' ? value : keys(scope, value)),
  min: limit,
  max: limit,
  let: (scope, value) => verbatim(scope, operandOf(value)),
  partialFilterExpression: conditions,
  weights: keys,
  wildcardProjection: keys,
};

/** The options that hold paths or values are translated, and all others pass through. */
export function options(scope: Scope, given: Options): Options {
  const entries = Object.entries(given).map(([name, value]) => {
    const isTranslated = value !== undefined && Object.hasOwn(OPTIONS, name);
    return [name, isTranslated ? OPTIONS[name](scope, value) : value];
  });
  return Object.fromEntries(entries);
}
