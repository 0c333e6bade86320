import { BYTE_ORDER_MARK, Utf8Transcoder } from '../ejson/encodings.js';
import { type TextOrigin, toParseError } from '../ejson/position.js';
import { Char, isSpace } from '../ejson/scanner.js';
import type { ErrorCode, ParseError } from '../errors.js';
import { describe } from '../values/describe.js';
import { isBytes } from '../values/recognise.js';
import { Fault, asFault } from '../wire/fault.js';
import { Backlog } from './backlog.js';
import type { Splitter } from './source.js';

export interface JsonRecord extends TextOrigin {
  /** UTF-8, not yet checked. It may be a view of a chunk. */
  readonly bytes: Uint8Array;
}

/** Where the splitter stands between records. */
const enum Between {
  Start,
  Lines,
  ArrayOpened,
  ArrayItem,
  ArrayComma,
  ArrayClosed,
}

function isLineEnd(byte: number): boolean {
  return byte === Char.LineFeed || byte === Char.Return;
}

/** In UTF-16 units, as the parser counts columns. */
function widthOf(byte: number): number {
  return (byte & 0xc0) === 0x80 ? 0 : byte >= 0xf0 ? 2 : 1;
}

/** By byte; -1 for white space and for those that the splitter looks at. */
const ORDINARY_WIDTHS = new Int8Array(256).map((_, byte) =>
  byte <= Char.Space || '"\\{}[],'.includes(String.fromCharCode(byte)) ? -1 : widthOf(byte),
);

/**
 * Cuts JSON text into its top-level documents: one after another, or the items of one array.
 * It only counts brackets and quotes. Whether a record is JSON is for the parser to say.
 */
export class JsonSplitter implements Splitter<Uint8Array | string, JsonRecord> {
  readonly #transcoder = new Utf8Transcoder();
  readonly #maxLength: number;
  #between = Between.Start;
  #index = 0;
  #line = 1;
  #column = 1;
  #previous = 0;
  #markBytes = 0;
  #hasOneLineRecords = false;
  #isRereading = false;

  // The record that is being collected, if `#origin` is set.
  #origin: TextOrigin | undefined;
  readonly #backlog = new Backlog();
  #depth = 0;
  #inString = false;
  #isEscaped = false;
  #lastToken = 0;
  /** Whether a brace at the start of a line was taken for an inner document. */
  #hasInnerLine = false;

  /** `maxLength` is the most text, in bytes, that one record may be. */
  constructor(maxLength: number) {
    this.#maxLength = maxLength;
  }

  push(chunk: Uint8Array | string): Generator<JsonRecord> {
    if (typeof chunk !== 'string' && !isBytes(chunk)) {
      throw new TypeError(`Expected text in chunks of bytes or strings, found ${describe(chunk)}`);
    }
    return this.#split(this.#transcode(() => this.#transcoder.push(chunk)));
  }

  *end(): Generator<JsonRecord> {
    yield* this.#split(this.#transcode(() => this.#transcoder.end()));
    if (this.#hasOneLineRecords && this.#mayHoldOthers(this.#backlog.bytes))
      yield* this.#splitAsLines(this.#backlog.take());
    if (this.#origin !== undefined && (this.#depth > 0 || this.#between !== Between.Lines)) {
      throw this.#lost(
        'SYNTAX',
        `the input is cut short, in the document that begins on line ${this.#origin.line}`,
      );
    }
    if (this.#origin !== undefined) yield this.#record(this.#backlog.take());
    if (this.#markBytes > 0 || (this.#between > Between.Lines && this.#between < Between.ArrayClosed)) {
      throw this.#lost('SYNTAX', 'the input is cut short, before the end of its array or its last character');
    }
  }

  #transcode(run: () => Uint8Array): Uint8Array {
    try {
      return run();
    } catch (error) {
      throw this.#lost('SYNTAX', asFault(error).reason);
    }
  }

  *#split(bytes: Uint8Array): Generator<JsonRecord> {
    let at = 0;
    while (at < bytes.length) {
      if (this.#origin === undefined && this.#passSeparator(bytes[at])) {
        this.#advance(bytes[at++]);
        continue;
      }
      const end = this.#findEnd(bytes, at);
      const piece = bytes.subarray(at, end);
      if (this.#backlog.length + piece.length > this.#maxLength) {
        const limit = `${this.#maxLength} bytes of text, the most that maxSize allows`;
        throw this.#lost(
          'MAX_SIZE',
          `the document that begins on line ${this.#origin!.line} is more than ${limit}`,
        );
      }
      at += piece.length;
      if (end === undefined) {
        this.#backlog.add(piece);
        continue;
      }
      const text = this.#backlog.take(piece);
      if (this.#mayHoldOthers(text)) yield* this.#splitAsLines(text);
      else yield this.#record(text);
    }
  }

  /** A line that breaks off where a value may follow has taken the next line for that value. */
  #mayHoldOthers(text: Uint8Array): boolean {
    return this.#depth > 0 && this.#hasInnerLine && !isLineEnd(text[1]);
  }

  /** Nothing nests across lines this time, so no text is read a third time. */
  *#splitAsLines(text: Uint8Array): Generator<JsonRecord> {
    ({ line: this.#line, column: this.#column } = this.#origin!);
    this.#forgetRecord();
    this.#isRereading = true;
    yield* this.#split(text);
    this.#isRereading = false;
  }

  /** Whether `byte` stands between records. If not, a record begins with it. */
  #passSeparator(byte: number): boolean {
    if (byte === BYTE_ORDER_MARK[this.#markBytes]) {
      // Files that were joined have one each.
      this.#markBytes = (this.#markBytes + 1) % BYTE_ORDER_MARK.length;
      if (this.#markBytes === 1) this.#column--;
      return true;
    }
    // What began like a byte order mark may be another character, and then a record begins with that.
    const begun = this.#markBytes;
    if (begun === 0 && isSpace(byte)) return true;
    const next = this.#afterSeparator(begun === 0 ? byte : BYTE_ORDER_MARK[0]);
    this.#between = next ?? (this.#between <= Between.Lines ? Between.Lines : Between.ArrayItem);
    if (next !== undefined) return true;
    this.#origin = this.#here();
    if (begun > 0) {
      this.#backlog.add(BYTE_ORDER_MARK.subarray(0, begun));
      this.#markBytes = 0;
      this.#column++;
    }
    return false;
  }

  #afterSeparator(byte: number): Between | undefined {
    switch (this.#between) {
      case Between.Start:
        return byte === Char.OpenBracket ? Between.ArrayOpened : undefined;
      case Between.ArrayOpened:
        return byte === Char.CloseBracket ? Between.ArrayClosed : undefined;
      case Between.ArrayItem:
        if (byte === Char.Comma) return Between.ArrayComma;
        if (byte === Char.CloseBracket) return Between.ArrayClosed;
        throw this.#lost('SYNTAX', 'expected a comma or ] after a document of the array');
      case Between.ArrayClosed:
        throw this.#lost('SYNTAX', 'expected nothing after the array');
      default:
        return undefined;
    }
  }

  /** Where the current record ends in `bytes`, if it does. */
  #findEnd(bytes: Uint8Array, start: number): number | undefined {
    for (
      let at = this.#passOrdinary(bytes, start);
      at < bytes.length;
      at = this.#passOrdinary(bytes, at + 1)
    ) {
      const byte = bytes[at];
      if (this.#endsBefore(byte)) return at;
      if (byte === Char.OpenBrace && this.#column === 1 && this.#depth > 0) this.#hasInnerLine = true;
      if (this.#inString && isLineEnd(byte)) this.#tearString();
      this.#advance(byte);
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

  /** A string ends with its line, so that the brackets of an indented document still show where that ends. */
  #tearString(): void {
    if (this.#line === this.#origin!.line)
      throw this.#lost('SYNTAX', 'expected the closing quote of a string, found the end of the line');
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
    this.#column += columns;
    this.#previous = bytes[at - 1];
    this.#isEscaped = false;
    if (!this.#inString) this.#lastToken = this.#previous;
    return at;
  }

  /** Ends a record that is already broken, so that it does not take the good ones after it along. */
  #endsBefore(byte: number): boolean {
    if (this.#between !== Between.Lines) {
      return this.#depth === 0 && !this.#inString && (byte === Char.Comma || byte === Char.CloseBracket);
    }
    if (isLineEnd(byte)) return this.#depth === 0 || (this.#inString && this.#line === this.#origin!.line);
    if (byte !== Char.OpenBrace || this.#column !== 1 || this.#depth === 0) return false;
    const canNest = [Char.Colon, Char.Comma, Char.OpenBracket].includes(this.#lastToken);
    return this.#isRereading || !canNest;
  }

  #advance(byte: number): void {
    if (isLineEnd(byte)) {
      if (byte === Char.Return || this.#previous !== Char.Return) this.#line++;
      this.#column = 1;
    } else {
      this.#column += widthOf(byte);
    }
    this.#previous = byte;
  }

  #record(bytes: Uint8Array): JsonRecord {
    const origin = this.#origin!;
    this.#hasOneLineRecords = origin.line === this.#line || (this.#depth > 0 && !isLineEnd(bytes[1]));
    this.#forgetRecord();
    this.#index++;
    return { ...origin, bytes };
  }

  #forgetRecord(): void {
    this.#origin = undefined;
    this.#depth = 0;
    this.#inString = this.#isEscaped = this.#hasInnerLine = false;
  }

  #here(): TextOrigin {
    return { line: this.#line, column: this.#column, index: this.#index };
  }

  #lost(code: ErrorCode, reason: string): ParseError {
    return toParseError(new Fault(code, reason), '', 0, this.#here());
  }
}
