import { NUMERIC_TYPES, numericCodecFor } from '../../codecs/numbers.js';
import { requiredFault } from '../../codecs/nullable.js';
import { describe } from '../../values/describe.js';
import { type Document, hasDollar, hasOperators } from '../../values/document.js';
import { numericOf } from '../../values/numbers.js';
import { Fault } from '../../wire/fault.js';
import { sortKeys } from './expression.js';
import { elementMatch, filter, itemsOf } from './filter.js';
import { compared, isNumeric, stored, verbatim } from './operands.js';
import { KEEPING_IN_UPDATES, pipeline } from './pipeline.js';
import { alternativesOf } from './places.js';
import { type Operand, Scope, type Target, invalidQuery } from './scope.js';

type Translate = (operand: Operand, target: Target, root: Scope) => unknown;

/** As in an instance, `undefined` is not written. */
const assign: Translate = (operand, { scope }) =>
  operand.value === undefined ? undefined : stored(scope, operand);

/** The server gives the result the wider of the two types, so the operand must be of the field's own. */
const amount: Translate = (operand, { scope }) => {
  const { value, isDomain } = operand;
  const codecs = scope.codecs.flatMap(alternativesOf);
  const isTaken = codecs.some((codec) => isNumeric(codec) || codec.accepts(value));
  const type = codecs
    .flatMap(({ storedTypes }) => storedTypes)
    .find((candidate) => NUMERIC_TYPES.includes(candidate));
  if (isDomain && type === undefined) throw new Fault('TYPE_MISMATCH', 'the field is not stored as a number');
  if (!isDomain || isTaken || numericOf(value) === undefined) return stored(scope, operand);
  return scope.trees.value(numericCodecFor(type!, scope.trees.plan)!, value);
};

const remove: Translate = (operand, { scope, fields }) => {
  if (operand.value === undefined) return undefined;
  if (fields.length > 0 && fields.every((field) => field.required)) throw requiredFault('to be removed');
  return verbatim(scope, operand);
};

function append(name: string): Translate {
  return (operand, { scope }) => {
    const items = itemsOf(scope, name);
    if (name === '$push' && scope.codecs.flatMap(alternativesOf).every(({ shape }) => shape.kind === 'set')) {
      throw invalidQuery('$push could store an item twice, which a Set cannot read; use $addToSet');
    }
    if (operand.isBound || !hasOperators(operand.value)) {
      const tree = stored(items, operand);
      return hasOperators(tree) ? { $each: [tree] } : tree;
    }
    return scope.map(operand, 'modifiers', (part, modifier) => {
      if (modifier === '$each') return scope.list(part, 'values').map((item) => stored(items, item));
      return modifier === '$sort' ? sortKeys(items, part) : verbatim(scope, part);
    });
  };
}

const OPERATORS: Readonly<Record<string, Translate>> = {
  $set: assign,
  $setOnInsert: assign,
  $min: assign,
  $max: assign,
  $inc: amount,
  $mul: amount,
  $bit: (operand, target, root) =>
    target.scope.map(operand, 'bitwise operations', (part) => amount(part, target, root)),
  $unset: remove,
  $rename({ value, names }, _, root) {
    if (typeof value !== 'string') throw invalidQuery(`expected a path, found ${describe(value)}`);
    return root.resolve(value, names).path;
  },
  $push: append('$push'),
  $addToSet: append('$addToSet'),
  $pull: (operand, { scope }) => elementMatch(itemsOf(scope, '$pull'), operand),
  $pullAll: (operand, { scope }) =>
    scope.list(operand, 'values').map((item) => compared(itemsOf(scope, '$pullAll'), item)),
};

export interface Changes {
  readonly update: Document | Document[];
  readonly arrayFilters: Document[] | undefined;
}

export function update(root: Scope, operand: Operand, arrayFilters: Operand): Changes {
  /** The items that each `$[name]` stands for. */
  const named = new Map<string, Scope>();
  const translate = (fields: Operand, name: string): Document => {
    if (!hasDollar(name))
      throw invalidQuery(`expected an update operator such as $set, found the key ${name}`);
    for (const [path, { names }] of root.entries(fields, `the fields of ${name}`)) {
      for (const { 1: identifier, 0: place, index } of path.matchAll(/\.\$\[(\w+)\]/g)) {
        named.set(identifier, root.resolve(path.slice(0, index + place.length), names).scope);
      }
    }
    return root.mapPaths(fields, 'fields', (part, target) =>
      Object.hasOwn(OPERATORS, name) ? OPERATORS[name](part, target, root) : verbatim(root, part),
    );
  };
  const changes = Array.isArray(operand.value)
    ? pipeline(root, operand, KEEPING_IN_UPDATES).stages
    : root.map(operand, 'an update', translate);
  if (arrayFilters.value === undefined) return { update: changes, arrayFilters: undefined };
  const identifiers = new IdentifierScope(root, named);
  return {
    update: changes,
    arrayFilters: root.list(arrayFilters, 'filters').map((item) => filter(identifiers, item)),
  };
}

/** In an array filter, a path begins with the name that the update gave to an item. */
class IdentifierScope extends Scope {
  readonly #named: ReadonlyMap<string, Scope>;

  constructor({ trees }: Scope, named: ReadonlyMap<string, Scope>) {
    super(trees, []);
    this.#named = named;
  }

  override resolve(path: string, names: Operand['names']): Target {
    const [identifier, ...rest] = path.split('.');
    const scope = this.#named.get(identifier);
    if (scope === undefined)
      throw invalidQuery(`an array filter names ${identifier}, but the update has no $[${identifier}]`);
    const below =
      rest.length === 0 ? { segments: [], scope, fields: [] } : scope.resolve(rest.join('.'), names);
    const segments = [identifier, ...below.segments];
    return { ...below, segments, path: segments.join('.') };
  }
}
