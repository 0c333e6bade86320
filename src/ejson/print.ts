import { Decimal128 } from 'bson';
import { copyOf, toHex } from '../wire/bytes.js';
import { ElementType } from '../wire/element-type.js';
import { unknownType } from '../wire/extent.js';
import { Fault } from '../wire/fault.js';
import type { Reader } from '../wire/reader.js';
import { toBase64 } from './base64.js';
import { isWrapperKey } from './wrappers.js';

/** The dialects of Extended JSON. */
export type EJSONMode = 'relaxed' | 'canonical' | 'legacy';

/** Relaxed text spells a date out only in the years 1970 to 9999. */
const MAX_ISO_MS = 253402300799999;

/** Prints a stored value for people to read. */
export function printValue(reader: Reader, type: ElementType, mode: EJSONMode): string {
  return new Printer(reader, mode, '', false).value(type, '');
}

/** Prints a stored document so that it reads back as the same. */
export function printDocument(reader: Reader, mode: EJSONMode, indent: string): string {
  return new Printer(reader, mode, indent, true).value(ElementType.Document, indent && '\n');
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

class Printer {
  readonly #reader: Reader;
  readonly #mode: EJSONMode;
  readonly #indent: string;
  readonly #mustReadBack: boolean;

  constructor(reader: Reader, mode: EJSONMode, indent: string, mustReadBack: boolean) {
    this.#reader = reader;
    this.#mode = mode;
    this.#indent = indent;
    this.#mustReadBack = mustReadBack;
  }

  /** `margin` begins a new line at this value's level, or is empty where all stands on one. */
  value(type: ElementType, margin: string): string {
    const reader = this.#reader;
    const mode = this.#mode;
    switch (type) {
      case ElementType.String:
        return JSON.stringify(reader.string());
      case ElementType.Document:
      case ElementType.Array:
        return this.#container(type === ElementType.Array, margin);
      case ElementType.Int32:
        return mode === 'canonical' ? `{"$numberInt":"${reader.int32()}"}` : String(reader.int32());
      case ElementType.Int64:
        return mode === 'relaxed' ? String(reader.int64()) : `{"$numberLong":"${reader.int64()}"}`;
      case ElementType.Double: {
        const value = reader.double();
        const text = doubleText(value);
        return mode !== 'canonical' && Number.isFinite(value)
          ? text
          : `{"$numberDouble":"${text.replace('e', 'E')}"}`;
      }
      case ElementType.Decimal:
        return `{"$numberDecimal":"${decimalText(reader)}"}`;
      case ElementType.Boolean:
        return String(reader.boolean());
      case ElementType.Null:
        return 'null';
      case ElementType.ObjectId:
        return `{"$oid":"${objectIdText(reader)}"}`;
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
      case ElementType.CodeWithScope: {
        const [code, scope] = reader.codeWithScope(() => this.#container(false, margin));
        return `{"$code":${JSON.stringify(code)},"$scope":${scope}}`;
      }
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

  #container(isArray: boolean, margin: string): string {
    const reader = this.#reader;
    const inner = margin && margin + this.#indent;
    const colon = margin === '' ? ':' : ': ';
    let text = '';
    const end = reader.open();
    while (reader.pos < end) {
      const type = reader.element(end);
      text += text === '' ? inner : `,${inner}`;
      if (isArray) reader.skipKey();
      else text += this.#key() + colon;
      text += this.value(type, inner);
    }
    reader.close(end);
    if (text !== '') text += margin;
    return isArray ? `[${text}]` : `{${text}}`;
  }

  #key(): string {
    const key = this.#reader.key();
    // The root is always a document, so there the key is safe.
    if (isWrapperKey(key) && this.#mustReadBack && this.#reader.depth > 1) {
      throw new Fault(
        'INVALID_KEY',
        'Extended JSON has no way to spell this key, and would read it as a type',
      );
    }
    return JSON.stringify(key);
  }

  #datetime(): string {
    const milliseconds = this.#reader.int64();
    const number = Number(milliseconds);
    if (this.#mode === 'legacy' && Number.isSafeInteger(number)) return `${milliseconds}`;
    if (this.#mode !== 'relaxed' || number < 0 || number > MAX_ISO_MS)
      return `{"$numberLong":"${milliseconds}"}`;
    return `"${new Date(number).toISOString().replace('.000', '')}"`;
  }
}
