import type { Codec } from '../codecs/codec.js';
import { Parser } from '../ejson/parse.js';
import { printValue } from '../ejson/print.js';
import { Scanner } from '../ejson/scanner.js';
import { isWrapperKey } from '../ejson/wrappers.js';
import { inspect } from '../engine/decode.js';
import { encodeValue } from '../engine/encode.js';
import type { Plan } from '../plan/plan.js';
import { describe } from '../values/describe.js';
import { type PlainObject, isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { ElementCursor, type Stored } from '../wire/elements.js';
import { Fault } from '../wire/fault.js';
import { type Form, isInCode } from './form.js';

// Where no declared type says what a string stands for, a value names its own type, in Extended JSON.

export function isTagged(json: unknown): boolean {
  return isPlainObject(json) && Object.keys(json).some(isWrapperKey);
}

/** Gives `json`, an object of data, unless it would be taken for a value that names its type. */
export function untagged(json: unknown): unknown {
  if (!isTagged(json)) return json;
  throw new Fault('INVALID_KEY', 'one of its keys would be read back as the name of a type');
}

/** The type that `json` names. */
export function storedOf(json: unknown, plan: Plan): Stored {
  const text = JSON.stringify({ json }, (_, part: unknown) => {
    const isJson = ['string', 'boolean'].includes(typeof part) || Number.isFinite(part) || part === null;
    if (isJson || Array.isArray(part) || isPlainObject(part)) return part;
    throw new Fault('TYPE_MISMATCH', `expected JSON, found ${describe(part)}`);
  });
  const write: Codec['write'] = (writer) => {
    try {
      new Parser(new Scanner(text), writer, false).root();
    } catch (error) {
      // The key of the document around it is no part of the path.
      if (error instanceof Fault) error.path.shift();
      throw error;
    }
    return ElementType.Document;
  };
  const { bytes } = encodeValue(plan, { write }, undefined);
  const element = new ElementCursor(bytes, 0, bytes.length);
  element.next();
  return { type: element.type, bytes: bytes.subarray(element.valueStart, element.valueEnd) };
}

/** Extended JSON, with a bare number wherever that is read back as the same type. */
export function taggedForm(codec: Codec, plan: Plan): Form {
  return extendedForm(codec, plan, (json) => bareNumber(json) ?? withIsoDate(json));
}

/** Extended JSON in which a number names its type too. */
export function namedForm(codec: Codec, plan: Plan): Form {
  return extendedForm(codec, plan, withIsoDate);
}

function extendedForm(codec: Codec, plan: Plan, relax: (json: PlainObject) => unknown): Form {
  return {
    takes: (json) => isTagged(json) && codec.storedTypes.includes(storedOf(json, plan).type),
    to(value) {
      const text = inspect(encodeValue(plan, codec, value), plan.options, (reader, type) =>
        printValue(reader, type, 'canonical'),
      );
      return JSON.parse(text, (_, json: unknown) => (isPlainObject(json) ? relax(json) : json));
    },
    from(json) {
      const stored = isInCode(json) ? encodeValue(plan, codec, json) : storedOf(json, plan);
      return inspect(stored, plan.options, codec.read);
    },
  };
}

/** JSON would make an integer of a whole double. */
function bareNumber({ $numberInt, $numberDouble }: PlainObject): number | undefined {
  if ($numberInt !== undefined) return Number($numberInt);
  const double = Number($numberDouble);
  return Number.isFinite(double) && !Number.isInteger(double) ? double : undefined;
}

function withIsoDate(json: PlainObject): PlainObject {
  const date = new Date(Number((json.$date as PlainObject | undefined)?.$numberLong));
  return Number.isNaN(date.getTime()) ? json : { $date: date.toISOString() };
}
