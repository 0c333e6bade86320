import { isMapped } from '../../schema/declarations.js';
import { classOf } from '../../values/class.js';
import { isMap, isPlainObject, isSet } from '../../values/recognise.js';
import { call } from '../call.js';
import type { Codec, Planner } from '../codec.js';
import { keptBy } from './kept.js';

/** What `omitEmpty` leaves out. It judges the value in code, before any hook or codec. */
export function emptinessTest(codec: Codec, planner: Planner): (value: unknown) => boolean {
  const isEmpty = (value: unknown, depth: number): boolean => {
    if (typeof value !== 'object' || value === null) {
      // NaN and -0 are falsy, but leaving them out would lose them.
      return !value && !Number.isNaN(value) && !Object.is(value, -0);
    }
    if ('isZero' in value && typeof value.isZero === 'function') {
      return call('isZero', value.isZero as () => unknown, value) === true;
    }
    if (Array.isArray(value)) return value.length === 0;
    if (ArrayBuffer.isView(value)) return value.byteLength === 0;
    if (isMap(value) || isSet(value)) return value.size === 0;
    if (isPlainObject(value)) return Object.keys(value).length === 0;

    // A cycle is not empty, and the writer will report it.
    const { omitEmptyInstances, maxDepth } = planner.options;
    if (!omitEmptyInstances || depth > maxDepth || !isMapped(classOf(value))) return false;
    const { members } = planner.schemaCodec(classOf(value)).layout();
    return (
      keptBy(value) === undefined && members.every(({ access }) => isEmpty(access.get(value), depth + 1))
    );
  };
  // An empty value of another type goes to the codec, which converts or refuses it.
  return (value) => isEmpty(value, 1) && (value === null || codec.accepts(value));
}
