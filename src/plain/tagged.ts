import type { Codec } from '../codecs/codec.js';
import type { Plan } from '../codecs/plan.js';
import { Parser } from '../ejson/parse.js';
import { printValue } from '../ejson/print.js';
import { isWrapperKey } from '../ejson/wrappers.js';
import { inspect } from '../engine/decode.js';
import { encodeValue } from '../engine/encode.js';
import type { Stored } from '../raw/binding.js';
import { describe } from '../values/describe.js';
import { type PlainObject, isPlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { ElementCursor } from '../wire/elements.js';
import { Fault } from '../wire/fault.js';
import type { Form } from './form.js';

// Where no declared type says what a string stands for, a value names its own type, in Extended JSON.

export function isTagged(json: unknown): boolean {
  return isPlainObject(json) && Object.keys(json).some(isWrapperKey);
}

/** The type that `json` names. */
function storedOf(json: unknown, plan: Plan): Stored {
  const text = JSON.stringify({ json }, (_, part: unknown) => {
    const isJson = ['string', 'boolean'].includes(typeof part) || Number.isFinite(part) || part === null;
    if (isJson || Array.isArray(part) || isPlainObject(part)) return part;
    throw new Fault('TYPE_MISMATCH', `expected JSON, found ${describe(part)}`);
  });
  const write: Codec['write'] = (writer) => {
    try {
      new Parser(text, writer, false).root();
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

export function taggedForm(codec: Codec, plan: Plan): Form {
  return {
    takes: (json) => isTagged(json) && codec.storedTypes.includes(storedOf(json, plan).type),
    to(value) {
      const text = inspect(encodeValue(plan, codec, value), plan.options, (reader, type) =>
        printValue(reader, type, 'canonical'),
      );
      return JSON.parse(text, relaxed);
    },
    from(json) {
      const isInCode =
        typeof json === 'object' && json !== null && !Array.isArray(json) && !isPlainObject(json);
      return inspect(
        isInCode ? encodeValue(plan, codec, json) : storedOf(json, plan),
        plan.options,
        codec.read,
      );
    },
  };
}

/** Relaxes what JSON holds without loss. Relaxed Extended JSON would also make a number of an int64. */
function relaxed(_: string, json: unknown): unknown {
  if (!isPlainObject(json)) return json;
  const number = Number(json.$numberInt ?? json.$numberDouble);
  if (Number.isFinite(number)) return number;
  const date = new Date(Number((json.$date as PlainObject | undefined)?.$numberLong));
  return Number.isNaN(date.getTime()) ? json : { $date: date.toISOString() };
}
