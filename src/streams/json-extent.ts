import type { TextOrigin } from '../ejson/position.js';
import { Char } from '../ejson/scanner.js';
import { Fault } from '../wire/fault.js';
import { type TextPosition, isLineEnd, widthOf } from './text-position.js';

/** By byte; -1 for white space and for those that may end something. */
const ORDINARY_WIDTHS = new Int8Array(256).map((_, byte) =>
  byte <= Char.Space || '"\\{}[],'.includes(String.fromCharCode(byte)) ? -1 : widthOf(byte),
);

const TOKENS_BEFORE_VALUE: readonly number[] = [Char.Colon, Char.Comma, Char.OpenBracket];

/** Finds where one record ends. It only counts brackets and quotes; whether that is JSON is for the parser to say. */
export class JsonExtent {
  readonly origin: TextOrigin;
  readonly #position: TextPosition;
  readonly #isItem: boolean;
  #depth = 0;
  #inString = false;
  #isEscaped = false;
  #lastToken = 0;
  /** Whether a brace at the start of a line was taken for an inner document. */
  #hasInnerLine = false;

  /** The record begins at `position`, which moves on with it. `isItem` is whether it stands in an array. */
  constructor(position: TextPosition, index: number, isItem: boolean) {
    this.origin = { line: position.line, column: position.column, index };
    this.#position = position;
    this.#isItem = isItem;
  }

  /** Whether the end of the input would come in the middle of the record. */
  get isUnfinished(): boolean {
    return this.#depth > 0 || this.#isItem;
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
    for (let at = start; (at = this.#passOrdinary(bytes, at)) < bytes.length; at++) {
      const byte = bytes[at];
      if (this.#endsBefore(byte, linesNest)) return at;
      if (this.#beginsInnerLine(byte)) this.#hasInnerLine = true;
      if (this.#inString && isLineEnd(byte)) this.#tearString();
      this.#position.pass(byte);
      if (this.#inString) {
        this.#inString = this.#isEscaped || byte !== Char.Quote;
        this.#isEscaped = !this.#isEscaped && byte === Char.Backslash;
      } else if (byte > Char.Space) {
        this.#lastToken = byte;
        if (byte === Char.Quote) this.#inString = true;
        else if (byte === Char.OpenBrace || byte === Char.OpenBracket) this.#depth++;
        else if ((byte === Char.CloseBrace || byte === Char.CloseBracket) && --this.#depth <= 0)
          return at + 1;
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
    return byte === Char.OpenBrace && this.#position.column === 1 && this.#depth > 0;
  }

  /** Ends a record that is already broken, so that it does not take the good ones after it along. */
  #endsBefore(byte: number, linesNest: boolean): boolean {
    if (this.#isItem)
      return this.#depth === 0 && !this.#inString && (byte === Char.Comma || byte === Char.CloseBracket);
    if (isLineEnd(byte)) return this.#depth === 0 || (this.#inString && this.#isOnFirstLine);
    return this.#beginsInnerLine(byte) && !(linesNest && TOKENS_BEFORE_VALUE.includes(this.#lastToken));
  }

  /** A string ends with its line, so that the brackets of an indented document still show where that ends. */
  #tearString(): void {
    if (this.#isOnFirstLine)
      throw new Fault('SYNTAX', 'expected the closing quote of a string, found the end of the line');
    this.#inString = this.#isEscaped = false;
  }

  /** Passes the bytes that change nothing but the column, which are most. */
  #passOrdinary(bytes: Uint8Array, start: number): number {
    let at = start;
    let columns = 0;
    for (; at < bytes.length; at++) {
      const width = ORDINARY_WIDTHS[bytes[at]];
      if (width < 0) break;
      columns += width;
    }
    if (at === start) return at;
    this.#position.passColumns(columns);
    this.#isEscaped = false;
    if (!this.#inString) this.#lastToken = bytes[at - 1];
    return at;
  }
}
