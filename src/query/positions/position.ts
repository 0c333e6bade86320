import { Fault } from '../../wire/fault.js';
import type { Node } from '../node.js';
import type { Guard } from '../wrapping.js';

/** A place in a query, by how the server reads what stands there. */
export interface Position {
  /** What a bound value must be wrapped in here, if anything. Throws where nothing would help. */
  guard(value: unknown): Guard | undefined;
  /** The position under a key or an index of `container`, which stands here. */
  at(step: string | number, container: Node): Position;
  /** Whether `value` is no data but something of the program's own, which may stand here as it is. */
  admits?(value: unknown): boolean;
}

/** A position whose content is syntax. Only the text can fill it, though `at` may lead on to values. */
export function syntax(what: string, at?: Position['at']): Position {
  return checked(what, () => false, at);
}

/** A value that passes `isSafe` stands as it is, and any other is refused. Without `at`, so it is further down. */
export function checked(what: string, isSafe: (value: unknown) => boolean, at?: Position['at']): Position {
  const position: Position = {
    guard(value) {
      if (isSafe(value)) return undefined;
      const reason = `a bound value could become ${what} here; if that is meant, wrap it in fragment()`;
      throw new Fault('INVALID_QUERY', reason);
    },
    at: at ?? (() => position),
  };
  return position;
}
