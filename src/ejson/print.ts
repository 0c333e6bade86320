import { Decimal128 } from 'bson';
import { copyOf, int32At, toHex } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import { unknownType } from '../wire/extent.js';
import { Fault } from '../wire/fault.js';
import type { WireOptions } from '../wire/limits.js';
import { writers } from '../wire/pool.js';
import type { Reader } from '../wire/reader.js';
import type { Writer } from '../wire/writer.js';
import { toBase64 } from './base64.js';
import { Char } from './scanner.js';
import { isWrapperKey } from './wrappers.js';

/** The dialects of Extended JSON. */
export type EJSONMode = 'relaxed' | 'canonical' | 'legacy';

/** Relaxed text spells a date out only in the years 1970 to 9999. */
const MAX_ISO_MS = 253402300799999;

/** Prints a stored value for people to read. */
export function printValue(reader: Reader, type: ElementType, mode: EJSONMode): string {
  return print(reader, type, { mode, indent: '', mustReadBack: false });
}

/** Prints a stored document so that it reads back as the same. */
export function printDocument(reader: Reader, mode: EJSONMode, indent: string): string {
  return print(reader, ElementType.Document, { mode, indent, mustReadBack: true });
}

/** The shortest text that is the same double, and that no reader would take for an integer. */
export function doubleText(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  const text = String(value);
  return Number.isInteger(value) && !text.includes('e') ? `${text}.0` : text;
}

export function decimalText(reader: Reader): string {
  return new Decimal128(copyOf(reader.bytes, reader.take(16), reader.pos)).toString();
}

export function objectIdText(reader: Reader): string {
  return toHex(reader.bytes, reader.take(12), reader.pos);
}

interface Style {
  readonly mode: EJSONMode;
  readonly indent: string;
  readonly mustReadBack: boolean;
}

/** V8 makes no string of 512 MiB, and indentation can take one document past that. */
const MAX_TEXT_SIZE = 500 * 1024 * 1024;
const UNLIMITED: WireOptions = { maxSize: 2 ** 31 - 1, maxDepth: 1, unicodeDecodeErrorHandler: 'strict' };
const utf8 = new TextDecoder('utf-8', { ignoreBOM: true });

/** The text is put together as bytes, since most of it is the stored keys and strings as they are. */
function print(reader: Reader, type: ElementType, style: Style): string {
  const writer = writers.take();
  try {
    writer.reset(UNLIMITED);
    new Printer(reader, writer, style).value(type, style.indent && '\n');
    return utf8.decode(writer.bytes.subarray(0, writer.pos));
  } finally {
    writers.giveBack(writer);
  }
}

/** Whether four bytes are all printable ASCII, and none is a quote or a backslash. A byte that is too low borrows. */
function isPlainWord(word: number): boolean {
  const borrows =
    (word - 0x20202020) | ((word ^ 0x22222222) - 0x01010101) | ((word ^ 0x5c5c5c5c) - 0x01010101);
  return ((borrows | word) & 0x80808080) === 0;
}

class Printer {
  readonly #reader: Reader;
  readonly #writer: Writer;
  readonly #style: Style;

  constructor(reader: Reader, writer: Writer, style: Style) {
    this.#reader = reader;
    this.#writer = writer;
    this.#style = style;
  }

  /** `margin` begins a new line at this value's level, or is empty where all stands on one. */
  value(type: ElementType, margin: string): void {
    const reader = this.#reader;
    if (type === ElementType.String) {
      this.#string();
    } else if (type === ElementType.Document || type === ElementType.Array) {
      this.#container(type === ElementType.Array, margin);
    } else if (type === ElementType.CodeWithScope) {
      const start = reader.pos;
      const [code] = reader.codeWithScope(() => reader.skip(ElementType.Document));
      this.#writer.text(`{"$code":${JSON.stringify(code)},"$scope":`);
      reader.pos = start + 8 + int32At(reader.bytes, start + 4);
      this.#container(false, margin);
      this.#writer.byte(Char.CloseBrace);
    } else {
      this.#writer.text(this.#scalar(type));
    }
  }

  /** Writes the start of a wrapper and its content, and gives its end. Joining the three first would cost more. */
  #wrapped(opening: string, content: string): string {
    this.#writer.text(opening);
    this.#writer.text(content);
    return '"}';
  }

  /** Gives the value's text, or what is left of it to write. */
  #scalar(type: ElementType): string {
    const reader = this.#reader;
    const { mode } = this.#style;
    switch (type) {
      case ElementType.Int32:
        return mode === 'canonical'
          ? this.#wrapped('{"$numberInt":"', String(reader.int32()))
          : String(reader.int32());
      case ElementType.Int64:
        return mode === 'relaxed'
          ? String(reader.int64())
          : this.#wrapped('{"$numberLong":"', String(reader.int64()));
      case ElementType.Double: {
        const value = reader.double();
        const text = doubleText(value);
        return mode !== 'canonical' && Number.isFinite(value)
          ? text
          : this.#wrapped('{"$numberDouble":"', text.replace('e', 'E'));
      }
      case ElementType.Decimal:
        return this.#wrapped('{"$numberDecimal":"', decimalText(reader));
      case ElementType.Boolean:
        return String(reader.boolean());
      case ElementType.Null:
        return 'null';
      case ElementType.ObjectId:
        return this.#wrapped('{"$oid":"', objectIdText(reader));
      case ElementType.Datetime:
        return `{"$date":${this.#datetime()}}`;
      case ElementType.Binary: {
        const { subtype, start } = reader.binary();
        const [base64, hex] = [
          toBase64(reader.bytes, start, reader.pos),
          subtype.toString(16).padStart(2, '0'),
        ];
        if (mode === 'legacy') return `{"$binary":"${base64}","$type":"${hex}"}`;
        return `{"$binary":{"base64":"${base64}","subType":"${hex}"}}`;
      }
      case ElementType.Regex: {
        const pattern = JSON.stringify(reader.cstring());
        const options = JSON.stringify([...reader.cstring()].toSorted().join(''));
        if (mode === 'legacy') return `{"$regex":${pattern},"$options":${options}}`;
        return `{"$regularExpression":{"pattern":${pattern},"options":${options}}}`;
      }
      case ElementType.Timestamp: {
        const [increment, time] = [reader.int32() >>> 0, reader.int32() >>> 0];
        return `{"$timestamp":{"t":${time},"i":${increment}}}`;
      }
      case ElementType.Code:
        return `{"$code":${JSON.stringify(reader.string())}}`;
      case ElementType.Symbol:
        return `{"$symbol":${JSON.stringify(reader.string())}}`;
      case ElementType.DBPointer:
        return `{"$dbPointer":{"$ref":${JSON.stringify(reader.string())},"$id":{"$oid":"${objectIdText(reader)}"}}}`;
      case ElementType.Undefined:
        return '{"$undefined":true}';
      case ElementType.MinKey:
        return '{"$minKey":1}';
      case ElementType.MaxKey:
        return '{"$maxKey":1}';
      default:
        throw unknownType(type, reader.pos);
    }
  }

  #container(isArray: boolean, margin: string): void {
    const reader = this.#reader;
    const writer = this.#writer;
    const inner = margin && margin + this.#style.indent;
    const end = reader.open();
    const first = reader.pos;
    writer.byte(isArray ? Char.OpenBracket : Char.OpenBrace);
    while (reader.pos < end) {
      if (reader.pos > first) writer.byte(Char.Comma);
      if (inner !== '') this.#newLine(inner);
      const type = reader.element(end);
      if (isArray) reader.skipKey();
      else this.#key(margin !== '');
      this.value(type, inner);
    }
    reader.close(end);
    if (margin !== '' && first < end) this.#newLine(margin);
    writer.byte(isArray ? Char.CloseBracket : Char.CloseBrace);
  }

  #newLine(margin: string): void {
    if (this.#writer.pos > MAX_TEXT_SIZE)
      throw new Fault(
        'MAX_SIZE',
        `its indented text is more than ${MAX_TEXT_SIZE} bytes; use a smaller indent`,
      );
    this.#writer.text(margin);
  }

  #key(isSpaced: boolean): void {
    const reader = this.#reader;
    const start = reader.pos;
    reader.skipKey();
    // The root is always a document, so there any key is safe.
    const isAtRisk = reader.bytes[start] === Char.Dollar && this.#style.mustReadBack && reader.depth > 1;
    if (isAtRisk && isWrapperKey(reader.text(start, reader.pos - 1))) {
      throw new Fault(
        'INVALID_KEY',
        'Extended JSON has no way to spell this key, and would read it as a type',
      );
    }
    this.#quote(start, reader.pos - 1);
    this.#writer.byte(Char.Colon);
    if (isSpaced) this.#writer.byte(Char.Space);
  }

  #string(): void {
    const reader = this.#reader;
    const start = reader.pos;
    reader.skip(ElementType.String);
    this.#quote(start + 4, reader.pos - 1);
  }

  /** Copies ASCII that needs no escape, and leaves any other text to `JSON.stringify`. */
  #quote(start: number, end: number): void {
    const writer = this.#writer;
    const { bytes, view } = this.#reader;
    const opening = writer.claim(end - start + 2);
    const target = writer.view;
    const shift = opening + 1 - start;
    let at = start;
    for (let word; at + 4 <= end && isPlainWord((word = view.getInt32(at, true))); at += 4)
      target.setInt32(at + shift, word, true);
    for (; at < end && isPlainWord(bytes[at] | 0x20202000); at++) target.setUint8(at + shift, bytes[at]);
    if (at === end) {
      target.setUint8(opening, Char.Quote);
      target.setUint8(end + shift, Char.Quote);
    } else {
      writer.pos = opening;
      writer.text(JSON.stringify(this.#reader.text(start, end)));
    }
  }

  #datetime(): string {
    const milliseconds = this.#reader.int64();
    const number = Number(milliseconds);
    if (this.#style.mode === 'legacy' && Number.isSafeInteger(number)) return `${milliseconds}`;
    if (this.#style.mode !== 'relaxed' || number < 0 || number > MAX_ISO_MS)
      return `{"$numberLong":"${milliseconds}"}`;
    return `"${new Date(number).toISOString().replace('.000', '')}"`;
  }
}
