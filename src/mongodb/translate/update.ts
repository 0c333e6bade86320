import { NUMERIC_TYPES, numericCodecFor } from '../../codecs/numbers.js';
import {
  type Document,
  documentOf,
  entriesOf,
  hasDollar,
  hasOperators,
  isDocument,
  valueUnder,
} from '../../values/document.js';
import { numericOf } from '../../values/numbers.js';
import { ElementType, typeName } from '../../wire/element-type.js';
import { Fault } from '../../wire/fault.js';
import { sortKeys } from './expression.js';
import { elementMatch, filter, itemsOf } from './filter.js';
import { compared, isNumeric, stored, targetOf, verbatim } from './operands.js';
import { updatePipeline } from './pipeline.js';
import { alternativesOf } from './places.js';
import { aliasPaths, checkRemovable } from './removal.js';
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

const remove: Translate = (operand, target, root) => {
  if (operand.value === undefined) return undefined;
  checkRemovable(root, target);
  return verbatim(root, operand);
};

/** `unset` is what `fields` was translated to. A value that stayed under an alias would be read in its place. */
function withAliases(root: Scope, fields: Operand, unset: Document): Document {
  const entries = new Map(entriesOf(unset));
  for (const [path, { names, value }] of root.entries(fields, 'fields')) {
    if (value === undefined) continue;
    for (const alias of aliasPaths(root, root.resolve(path, names), names)) entries.set(alias, '');
  }
  return documentOf([...entries]);
}

const currentDate: Translate = (operand, { scope }) => {
  const tree = verbatim(scope, operand);
  const isTimestamp = isDocument(tree) && valueUnder(tree, '$type') === 'timestamp';
  const type = isTimestamp ? ElementType.Timestamp : ElementType.Datetime;
  if (!scope.codecs.some(({ storedTypes }) => storedTypes.includes(type)))
    throw new Fault('TYPE_MISMATCH', `the field is not stored as a ${typeName(type)}`);
  return tree;
};

function isAlways(kind: 'set' | 'tuple', { codecs }: Scope): boolean {
  return codecs.flatMap(alternativesOf).every(({ shape }) => shape.kind === kind);
}

/** The items of an array whose length the operator `name` changes. */
function resizedItems(scope: Scope, name: string): Scope {
  if (isAlways('tuple', scope)) throw invalidQuery(`${name} would change the length of a tuple; use $set`);
  return itemsOf(scope, name);
}

function append(name: string): Translate {
  return (operand, { scope }) => {
    const items = resizedItems(scope, name);
    if (name === '$push' && isAlways('set', scope)) {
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
  $currentDate: currentDate,
  $rename(operand, target, root) {
    checkRemovable(root, target);
    return targetOf(root, operand).path;
  },
  $push: append('$push'),
  $addToSet: append('$addToSet'),
  $pop: (operand, { scope }) => verbatim(resizedItems(scope, '$pop'), operand),
  $pull: (operand, { scope }) => elementMatch(resizedItems(scope, '$pull'), operand),
  $pullAll: (operand, { scope }) =>
    scope.list(operand, 'values').map((item) => compared(resizedItems(scope, '$pullAll'), item)),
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
    const translated = root.mapPaths(fields, 'fields', (part, target) =>
      Object.hasOwn(OPERATORS, name) ? OPERATORS[name](part, target, root) : verbatim(root, part),
    );
    return name === '$unset' ? withAliases(root, fields, translated) : translated;
  };
  const changes = Array.isArray(operand.value)
    ? updatePipeline(root, operand)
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
