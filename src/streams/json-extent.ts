import type { TextOrigin } from '../ejson/position.js';
import { Char } from '../ejson/scanner.js';
import { Fault } from '../wire/fault.js';
import type { Lexer } from './json-lexer.js';
import { type TextPosition, isLineEnd } from './text-position.js';

const TOKENS_BEFORE_VALUE: readonly number[] = [Char.Colon, Char.Comma, Char.OpenBracket];

const enum Kind {
  Lone,
  /** It stands in an array. */
  Item,
  /** A title or a prompt, which takes its whole line, so that no brace in it passes for a document. */
  Prose,
}

export function kindOf(firstByte: number, isInArray: boolean): Kind {
  if (isInArray) return Kind.Item;
  return firstByte !== Char.OpenBrace && /[a-z>]/i.test(String.fromCharCode(firstByte))
    ? Kind.Prose
    : Kind.Lone;
}

/** Finds where one record ends. It only counts brackets and quotes; whether that is JSON is for the parser to say. */
export class JsonExtent {
  readonly origin: TextOrigin;
  readonly #position: TextPosition;
  readonly #kind: Kind;
  readonly #lexer: Lexer;
  #depth = 0;
  /** Whether a brace at the start of a line was taken for an inner document. */
  #hasInnerLine = false;

  /** The record begins at `position`, which moves on with it. */
  constructor(position: TextPosition, index: number, kind: Kind, lexer: Lexer) {
    this.origin = { line: position.line, column: position.column, index };
    this.#position = position;
    this.#kind = kind;
    this.#lexer = lexer;
  }

  /** Whether the end of the input would come in the middle of the record. */
  get isUnfinished(): boolean {
    return this.#depth > 0 || this.#kind === Kind.Item;
  }

  /** Whether `text`, which is the record so far, was written as one line, and not indented. */
  isMeantAsLine(text: Uint8Array): boolean {
    return this.#isOnFirstLine || this.#isBrokenLine(text);
  }

  /** A line that breaks off where a value may follow has taken the next line for that value. */
  mayHoldOthers(text: Uint8Array): boolean {
    return this.#hasInnerLine && this.#isBrokenLine(text);
  }

  /** Where the record ends in `bytes`, if it does. Unless `linesNest`, a brace that begins a line ends it. */
  findEnd(bytes: Uint8Array, start: number, linesNest: boolean): number | undefined {
    const lexer = this.#lexer;
    for (let at = start; (at = this.#passOrdinary(bytes, at)) < bytes.length; at++) {
      const byte = bytes[at];
      if (this.#endsBefore(byte, linesNest)) return at;
      if (this.#beginsInnerLine(byte)) this.#hasInnerLine = true;
      if (isLineEnd(byte) && lexer.isInString) this.#tearString();
      this.#position.pass(byte);
      if (!lexer.pass(byte)) continue;
      if (byte === Char.OpenBrace || byte === Char.OpenBracket) this.#depth++;
      else if (byte === Char.CloseBrace || byte === Char.CloseBracket) {
        if (--this.#depth <= 0 && this.#kind !== Kind.Prose) return at + 1;
      }
    }
    return undefined;
  }

  get #isOnFirstLine(): boolean {
    return this.#position.line === this.origin.line;
  }

  /** An indented document has nothing but its brace on its first line. */
  #isBrokenLine(text: Uint8Array): boolean {
    return this.#depth > 0 && !(text[0] === Char.OpenBrace && isLineEnd(text[1]));
  }

  #beginsInnerLine(byte: number): boolean {
    return (
      byte === Char.OpenBrace && this.#position.column === 1 && this.#depth > 0 && !this.#lexer.isInComment
    );
  }

  /** Ends a record that is already broken, so that it does not take the good ones after it along. */
  #endsBefore(byte: number, linesNest: boolean): boolean {
    const lexer = this.#lexer;
    if (this.#kind === Kind.Item)
      return this.#depth === 0 && !lexer.isInString && (byte === Char.Comma || byte === Char.CloseBracket);
    if (isLineEnd(byte)) return this.#depth <= 0 || (lexer.isInString && this.#isOnFirstLine);
    return this.#beginsInnerLine(byte) && !(linesNest && TOKENS_BEFORE_VALUE.includes(lexer.lastToken));
  }

  /** A string ends with its line, so that the brackets of an indented document still show where that ends. */
  #tearString(): void {
    if (this.#isOnFirstLine)
      throw new Fault('SYNTAX', 'expected the closing quote of a string, found the end of the line');
    this.#lexer.leaveString();
  }

  /** Passes the bytes that change nothing but the column, which are most. */
  #passOrdinary(bytes: Uint8Array, start: number): number {
    const { widths } = this.#lexer;
    let at = start;
    let columns = 0;
    for (; at < bytes.length; at++) {
      const width = widths[bytes[at]];
      if (width < 0) break;
      columns += width;
    }
    if (at === start) return at;
    this.#position.passColumns(columns);
    let last = at - 1;
    while (last > start && bytes[last] === Char.Space) last--;
    this.#lexer.passOrdinary(bytes[last]);
    return at;
  }
}
