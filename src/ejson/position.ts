import { ParseError } from '../errors.js';
import type { Fault } from '../wire/fault.js';
import { formatPath } from '../wire/format-path.js';

/** Where a piece of text begins in what the user gave. */
export interface TextOrigin {
  readonly line: number;
  readonly column: number;
  readonly index?: number;
}

export const START: TextOrigin = { line: 1, column: 1 };

/** The error for a fault at `position` of `text`. */
export function toParseError(fault: Fault, text: string, position: number, origin: TextOrigin): ParseError {
  let { line, column } = origin;
  for (let at = 0; at < position; at++) {
    const endsLine = text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n');
    if (endsLine) line++;
    column = endsLine ? 1 : column + 1;
  }
  const { code, reason, path, cause } = fault;
  const { index } = origin;
  const where = [
    `line ${line}`,
    `column ${column}`,
    index !== undefined && `document ${index}`,
    path.length > 0 && `at ${formatPath(path)}`,
  ];
  return new ParseError(`Cannot parse ${where.filter(Boolean).join(', ')}: ${reason}`, {
    code,
    path,
    cause,
    index,
    line,
    column,
  });
}
