import {
  type Expression as ExpressionRole,
  type Role,
  type Table,
  type Tie,
  lookUp,
} from '../../../query/grammar/roles.js';
import { documentOf } from '../../../values/document.js';
import { verbatim } from '../constants.js';
import { sortKeys } from '../keys.js';
import type { Operand, Variable } from '../operand.js';
import type { Scope, Target } from '../scope.js';
import { type Analyse, type Expression, type Meeting, meetingOf } from './expression.js';
import { declaration } from './variables.js';

/** Gives what to send for an operand, once it is known what the tied ones meet. */
type Emit = (tied: Meeting | undefined) => unknown;

export interface Tied {
  readonly tie: Tie;
  readonly expression: Expression;
}

/** The operands of one operator, walked by their roles. */
export class Call {
  readonly emit: Emit;
  /** Every operand that is an expression. */
  readonly parts: Expression[] = [];
  readonly tied: Tied[] = [];
  /** The scope of the items that the operator goes through, if it does. */
  items: Scope | undefined;
  /** The field that it names by a key, and what it sets that to. */
  key: Target | undefined;
  assigned: Expression | undefined;

  readonly #scope: Scope;
  readonly #analyse: Analyse;
  readonly #total: Scope | undefined;
  readonly #variables = new Map<string, Variable>();
  /** The fields that the items were found to meet. */
  readonly #itemsMeet: Scope[] = [];

  /** `total` is the scope of a `$reduce`'s value so far, if an earlier walk has found that. */
  constructor(scope: Scope, role: Role, operand: Operand, analyse: Analyse, total?: Scope) {
    this.#scope = scope;
    this.#analyse = analyse;
    this.#total = total;
    this.emit = this.#walk(role, operand);
  }

  #walk(role: Role, operand: Operand): Emit {
    const scope = this.#scope;
    switch (role.kind) {
      case 'expression':
        return this.#expression(operand, role.tie);
      case 'call':
        if (operand.isArray) {
          const items = operand.items('operands');
          const alone = items.length === 1 ? role.alone : undefined;
          const emits = items.map((item, index) =>
            this.#walk(alone ?? role.positions?.[index] ?? role.others, item),
          );
          return (tied) => emits.map((emit) => emit(tied));
        }
        if (role.named !== undefined && isNamed(operand))
          return this.#named(role.named, role.others, operand);
        return this.#walk(role.alone ?? role.positions?.[0] ?? role.others, operand);
      case 'options':
        if (isNamed(operand)) return this.#named(role.named, role.others, operand);
        return role.shorthand ? this.#walk(role.named[role.shorthand], operand) : this.#expression(operand);
      case 'variables': {
        const declared = declaration(scope, operand, this.#analyse);
        for (const [name, variable] of declared.variables) this.#variables.set(name, variable);
        this.parts.push(declared);
        return () => declared.emit();
      }
      case 'key':
        return this.#key(operand);
      case 'order':
        return () => sortKeys(this.items ?? scope, operand);
      default:
        return () => verbatim(scope, operand);
    }
  }

  #named(roles: Table<Role>, others: Role, operand: Operand): Emit {
    const given = new Map(operand.fields());
    const emits = new Map<string, Emit>();
    // The grammar lists first what the other operands depend on.
    for (const name of new Set([...Object.keys(roles), ...given.keys()])) {
      const part = given.get(name);
      if (part === undefined) continue;
      const role = lookUp(roles, name) ?? others;
      const isBody = role.kind === 'expression' && role.sees !== undefined;
      emits.set(name, isBody ? this.#body(role, part, given) : this.#walk(role, part));
    }
    return (tied) => {
      // The items come last, as only the other operands can tell which fields they meet.
      const trees = new Map([...emits].toReversed().map(([name, emit]) => [name, emit(tied)]));
      return documentOf([...given.keys()].map((name) => [name, trees.get(name)]));
    };
  }

  /** An operand that sees what the operator declares. */
  #body({ sees, tie }: ExpressionRole, operand: Operand, given: ReadonlyMap<string, Operand>): Emit {
    if (sees === 'itemAsRoot') return this.#expression(operand, tie, this.items?.lenient);
    if (sees === 'field') {
      const assigned = (this.assigned = this.#analyse(this.#scope, operand));
      this.parts.push(assigned);
      return (tied) =>
        assigned.emit(this.key && meetingOf(this.key.scope, assigned, tied?.use === 'assigned'));
    }
    const declare = (option: string, name: string, variable: Variable): void =>
      void this.#variables.set(String(given.get(option)?.value ?? name), variable);
    if (sees !== 'variables') {
      const scope = this.items ?? this.#scope.untyped;
      declare('as', 'this', { scope, meets: (field) => this.#itemsMeet.push(field) });
      if (given.has('arrayIndexAs')) declare('arrayIndexAs', '', { scope: scope.untyped });
    }
    if (sees === 'total') declare('valueAs', 'value', { scope: this.#total ?? this.#scope.of([]) });
    return this.#expression(operand.seeing(this.#variables), tie);
  }

  #expression(operand: Operand, tie?: Tie, scope: Scope = this.#scope): Emit {
    const expression = this.#analyse(scope, operand);
    this.parts.push(expression);
    if (tie === undefined) return () => expression.emit();
    if (tie !== 'items') {
      this.tied.push({ tie, expression });
      return (tied) => expression.emit(tied && { ...tied, isList: tie === 'values' });
    }
    // Programs write stored keys for the items of an array that a path has gathered, as `'$lines.part'` does.
    const { unwound } = expression.scope;
    this.items = expression.field?.items.isEmpty ? unwound.lenient : unwound;
    return (tied) => {
      const met = this.#scope.of([]).or(this.#itemsMeet).lenient;
      if (!met.isEmpty) return expression.emit({ scope: met, use: 'compared', isList: true });
      return expression.emit(this.tied.length === 0 && tied ? { ...tied, isList: true } : undefined);
    };
  }

  /** The name of a field of the tied operand, or of the document. It may also be computed, and is then not known. */
  #key(operand: Operand): Emit {
    const [[operator, quoted] = []] = operand.holdsOperators ? operand.fields() : [];
    const { value } = operator === '$literal' ? quoted! : operand;
    if (typeof value !== 'string' || (operator === undefined && value[0] === '$'))
      return this.#expression(operand);
    const { path } = (this.key = (this.tied[0]?.expression.scope ?? this.#scope).resolveKey(value));
    return () => (operator === undefined && path[0] !== '$' ? path : { $literal: path });
  }
}

/** Whether the operand is a document of named operands, and no expression itself. */
function isNamed(operand: Operand): boolean {
  return operand.isDocument && !operand.holdsOperators;
}
