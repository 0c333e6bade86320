import { WRITE_HOOKS } from '../codecs/hooks.js';
import { RawDocument } from '../raw/raw-document.js';
import { RawValue } from '../raw/raw-value.js';
import { DatetimeMS, millisecondsOf } from '../values/datetime.js';
import { describe } from '../values/describe.js';
import { entriesOf, hasDollar, hasOperators, isDocument } from '../values/document.js';
import { INT64, isInRange } from '../values/numbers.js';
import { bsonTagOf, isBytes, isDate, isRegExp } from '../values/recognise.js';
import { temporalKindOf } from '../values/temporal.js';
import { Fault } from '../wire/fault.js';
import { tooDeep } from '../wire/limits.js';
import { MAX_QUERY_DEPTH } from './node.js';

// What the server could take a bound value for.

export function isPattern(value: unknown): boolean {
  return isRegExp(value) || bsonTagOf(value) === 'BSONRegExp';
}

/** Whether `value` is surely stored as neither a document nor an array. */
export function isScalar(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return true;
  const tag = bsonTagOf(value);
  if (tag !== undefined) return tag !== 'DBRef';
  if (mayBecomeAnything(value)) return false;
  return (
    isDate(value) ||
    isBytes(value) ||
    isRegExp(value) ||
    value instanceof DatetimeMS ||
    temporalKindOf(value) !== undefined
  );
}

function mayBecomeAnything(value: object): boolean {
  if (value instanceof RawValue || value instanceof RawDocument) return true;
  return WRITE_HOOKS.some((hook) => typeof Reflect.get(value, hook) === 'function');
}

/** Whether `value`, where a condition stands, could be taken for operators or for a pattern to match. */
export function mayBeCondition(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  if (Object.getPrototypeOf(value) === Date.prototype) return false;
  const tag = bsonTagOf(value);
  if (tag !== undefined) return tag === 'BSONRegExp' || tag === 'DBRef';
  if (isScalar(value)) return isRegExp(value);
  if (mayBecomeAnything(value)) return true;
  return !Array.isArray(value) && (hasOperators(value) || Object.keys(value).some(hasDollar));
}

/** Whether anything in `value` could be taken for an operator, a pattern or a path. */
export function mayHoldSyntax(value: unknown): boolean {
  if (hasDollar(value) || mayBeCondition(value)) return true;
  return !isScalar(value) && partsOf(value as object).some(mayHoldSyntax);
}

function partsOf(value: object): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return isDocument(value) ? entriesOf(value).map(([, part]) => part) : Object.values(value);
}

/** Refuses what the bare driver would drop or change without a word. */
export function checkParameter(value: unknown, depth = 0): void {
  switch (typeof value) {
    case 'undefined':
    case 'function':
    case 'symbol':
      throw new Fault('INVALID_QUERY', `the parameter ${depth === 0 ? 'is' : 'holds'} ${describe(value)}`);
    case 'bigint':
      if (!isInRange(value, INT64))
        throw new Fault('OUT_OF_RANGE', `expected an int64, found ${describe(value)}`);
      return;
    case 'object':
      if (value instanceof Date) return void millisecondsOf(value);
      if (value === null || bsonTagOf(value) !== undefined) return;
      if (!Array.isArray(value) && !isDocument(value)) return;
      if (depth > MAX_QUERY_DEPTH) throw tooDeep(MAX_QUERY_DEPTH);
      for (const part of partsOf(value))
        if (typeof part !== 'function' || !mayBecomeAnything(value)) checkParameter(part, depth + 1);
  }
}
