import { type Document, documentOf, hasDollar, hasOperators, isDocument } from '../../values/document.js';
import { bound, stored, verbatim } from './operands.js';
import { type Operand, type Scope, type Target, at, distinctly } from './scope.js';

/** Gives the scope of a variable that stands for a mapped value. */
type Variables = (name: string) => Scope | undefined;

const NO_VARIABLES: Variables = () => undefined;

const COMPARISONS = new Set(['$eq', '$ne', '$gt', '$gte', '$lt', '$lte', '$cmp', '$in']);

/** `$$name` or `$$name.path`. `$$stored.` begins a path with the segment `$stored`, and names no variable. */
const VARIABLE = /^\$\$(?!stored\.)([^.]*)(?:\.(.*))?$/s;

/** Gives `$field` paths their stored names, and a value that is compared with one its stored form. */
export function expression(scope: Scope, operand: Operand, variables: Variables = NO_VARIABLES): unknown {
  const { value } = operand;
  if (isConstant(operand)) return asLiteral(verbatim(scope, operand));
  if (hasDollar(value)) return reference(scope, operand, variables)?.text ?? value;
  if (Array.isArray(value))
    return scope.list(operand, 'expressions').map((item) => expression(scope, item, variables));
  return scope.map(operand, 'an expression', (part, key) => operator(scope, key, part, variables));
}

/** What an expression gives to the field `target`. A constant is stored as that field stores it. */
export function assigned(scope: Scope, operand: Operand, target: Target | undefined): unknown {
  if (target === undefined) return expression(scope, operand);
  const constant = constantIn(scope, operand);
  if (constant !== undefined) return asLiteral(stored(target.scope, constant));
  if (!Array.isArray(operand.value)) return expression(scope, operand);
  return scope.list(operand, 'expressions').map((item, index) => {
    const place = target.scope.resolve(String(index), 'stored');
    return at(place, () => assigned(scope, item, place));
  });
}

function isConstant({ value, isBound }: Operand): boolean {
  return isBound || !(hasDollar(value) || Array.isArray(value) || isDocument(value));
}

/** The constant that `operand` is, or that its `$literal` holds. */
function constantIn(scope: Scope, operand: Operand): Operand | undefined {
  if (isConstant(operand)) return operand;
  const [first] = hasOperators(operand.value) ? scope.entries(operand, 'an expression') : [];
  return first?.[0] === '$literal' ? first[1] : undefined;
}

/** A codec may have made a document or a `$` string of a value, and it must stay a value. */
function asLiteral(tree: unknown): unknown {
  return hasDollar(tree) || Array.isArray(tree) || isDocument(tree) ? { $literal: tree } : tree;
}

/** Follows `$path` or `$$variable.path`, unless the variable is not known to be mapped. */
function reference(
  scope: Scope,
  { value, isBound, names }: Operand,
  variables: Variables,
): { text: string; scope: Scope } | undefined {
  if (isBound || !hasDollar(value)) return undefined;
  const variable = VARIABLE.exec(value);
  const [name, path]: (string | undefined)[] = variable?.slice(1) ?? [undefined, value.slice(1)];
  const start = name === undefined || name === 'ROOT' || name === 'CURRENT' ? scope : variables(name);
  if (start === undefined || start.codecs.length === 0) return undefined;
  if (path === undefined) return { text: value, scope: start };
  const target = start.resolve(path, names);
  const prefix = name === undefined ? '$' : `$$${name}.`;
  return { text: prefix + target.path, scope: target.scope };
}

function operator(scope: Scope, name: string, operand: Operand, variables: Variables): unknown {
  if (name === '$literal') return verbatim(scope, operand);
  const { value } = operand;
  if (operand.isBound) return expression(scope, operand, variables);
  if (COMPARISONS.has(name) && Array.isArray(value) && value.length === 2)
    return comparison(scope, name, scope.list(operand, 'operands'), variables);
  if (Object.hasOwn(BINDERS, name) && isDocument(value))
    return BINDERS[name]({ scope, operands: new Map(scope.entries(operand, 'operands')), variables });
  return expression(scope, operand, variables);
}

function comparison(scope: Scope, name: string, sides: readonly Operand[], variables: Variables): unknown[] {
  return sides.map((side, index) => {
    const field = reference(scope, sides[1 - index], variables)?.scope;
    if (field === undefined) return expression(scope, side, variables);
    const isList = name === '$in' && index === 1;
    const translate = (part: Operand): unknown => {
      const constant = constantIn(scope, part);
      return constant ? asLiteral(bound(field, constant)) : expression(scope, part, variables);
    };
    if (!isList) return translate(side);
    const list = constantIn(scope, side);
    if (list === undefined)
      return Array.isArray(side.value)
        ? scope.list(side, 'values').map(translate)
        : expression(scope, side, variables);
    return asLiteral(scope.list(list, 'values').map((item) => bound(field, item)));
  });
}

/** An operator's named operands, and where it stands. */
interface Call {
  readonly scope: Scope;
  readonly operands: ReadonlyMap<string, Operand>;
  readonly variables: Variables;
}

/** Translates an operator that has variables or paths of its own in one operand. */
type Binder = (call: Call) => Document;

/** The scope of what an expression gives, as far as that is known. */
function scopeOf(scope: Scope, operand: Operand | undefined, variables: Variables): Scope {
  if (operand !== undefined && !operand.isBound && hasOperators(operand.value)) {
    const [[name, inner]] = scope.entries(operand, 'an expression');
    // These give some of the items of their input.
    const keepsItems =
      (name === '$filter' || name === '$sortArray') && isDocument(inner.value) && !inner.isBound;
    if (keepsItems) return scopeOf(scope, new Map(scope.entries(inner, 'operands')).get('input'), variables);
  }
  return (operand && reference(scope, operand, variables)?.scope) ?? scope.untyped;
}

/** Translates named operands as expressions, but for the one called `special`. */
function exceptFor(
  special: string,
  translate: (part: Operand) => unknown,
  { scope, operands, variables }: Call,
): Document {
  return documentOf(
    [...operands].map(([key, part]) => [
      key,
      key === special ? translate(part) : expression(scope, part, variables),
    ]),
  );
}

function inputItems({ scope, operands, variables }: Call): Scope {
  return scopeOf(scope, operands.get('input'), variables).items;
}

/** An operator that names each item of `input` for its `body`. */
function overItems(body: string): Binder {
  return (call) => {
    const name = String(call.operands.get('as')?.value ?? 'this');
    const items = inputItems(call);
    const inner: Variables = (wanted) => (wanted === name ? items : call.variables(wanted));
    return exceptFor(body, (part) => expression(call.scope, part, inner), call);
  };
}

const ranking: Binder = (call) => exceptFor('sortBy', (part) => sortKeys(call.scope, part), call);

const BINDERS: Readonly<Record<string, Binder>> = {
  $map: overItems('in'),
  $filter: overItems('cond'),
  $reduce: overItems('in'),
  $let(call) {
    const { scope, operands, variables } = call;
    const own = new Map<string, Scope>();
    const declared = operands.get('vars');
    for (const [name, part] of declared ? scope.entries(declared, 'variables') : [])
      own.set(name, scopeOf(scope, part, variables));
    const inner: Variables = (name) => own.get(name) ?? variables(name);
    return exceptFor('in', (part) => expression(scope, part, inner), call);
  },
  $sortArray: (call) => exceptFor('sortBy', (part) => sortKeys(inputItems(call), part), call),
  $top: ranking,
  $bottom: ranking,
  $topN: ranking,
  $bottomN: ranking,
};

/** A document of paths and directions, or one direction for whole values. `$meta` may name a key that is no field. */
export function sortKeys(scope: Scope, operand: Operand): unknown {
  if (!isDocument(operand.value) || scope.codecs.length === 0) return verbatim(scope, operand);
  return distinctly(
    scope.entries(operand, 'sort keys').map(([path, part]) => {
      const isFree = hasOperators(part.value) || path === '$natural';
      return [isFree ? path : scope.resolve(path, part.names).path, verbatim(scope, part)];
    }),
  );
}
