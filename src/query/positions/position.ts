import { Fault } from '../../wire/fault.js';
import { isScalar, mayHoldSyntax } from '../guards.js';
import type { Node } from '../node.js';
import type { Guard } from '../wrapping.js';

/** A place in a query, by how the server reads what stands there. */
export interface Position {
  /** What a bound value must be wrapped in here, if anything. Throws where nothing would help. */
  guard(value: unknown): Guard | undefined;
  /** The position under a key or an index of `container`, which stands here. */
  at(step: string | number, container: Node): Position;
}

function refused(what: string): Fault {
  return new Fault(
    'INVALID_QUERY',
    `a bound value could become ${what} here; if that is meant, wrap it in fragment()`,
  );
}

/** A position whose content is syntax. Only the text can fill it, though `at` may lead on to values. */
export function syntax(what: string, at: Position['at']): Position {
  return {
    guard() {
      throw refused(what);
    },
    at,
  };
}

/** A value that passes `isSafe` stands as it is, and any other is refused. */
export function checked(what: string, isSafe: (value: unknown) => boolean, at: Position['at']): Position {
  return {
    guard(value) {
      if (!isSafe(value)) throw refused(what);
      return undefined;
    },
    at,
  };
}

export type Table = Readonly<Record<string, Position>>;

export function each(names: readonly string[], position: Position): Table {
  return Object.fromEntries(names.map((name) => [name, position]));
}

export function lookUp(table: Table, step: string | number): Position | undefined {
  return Object.hasOwn(table, step) ? table[step] : undefined;
}

export const LITERAL: Position = { guard: () => undefined, at: () => LITERAL };
export const NAME: Position = syntax('the name of a field or a collection', () => NAME);
export const CODE: Position = syntax('code', () => CODE);
/** An operand that may be data of any shape, such as a GeoJSON point. */
export const ARGUMENT: Position = checked(
  'an operator or a path',
  (value) => !mayHoldSyntax(value),
  () => ARGUMENT,
);
/** An operand that the keys of a document would add names or options to. */
export const SCALAR: Position = checked(
  'an operator or a path',
  (value) => isScalar(value) && !mayHoldSyntax(value),
  () => SCALAR,
);

export function fields(values: Position): Position {
  return syntax('field names', () => values);
}

/** A document of named operands, or the name that is its shorthand. */
export function options(known: Table, others: Position): Position {
  return syntax('names or options', (step) => lookUp(known, step) ?? others);
}
