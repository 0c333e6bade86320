import { isDate, isMap, isPlainObject, isSet } from '../values/recognise.js';

/** The objects whose copies are under way. It spans the calls that go back through class-transformer. */
const open: object[] = [];

/**
 * What `instanceToInstance` puts in place of `value`, which `holder` holds. Containers, dates and bytes are copied
 * here, and any other object by `copyInstance`. A reference back to a holder is left as it is.
 */
export function copyOf(value: unknown, holder: object, copyInstance: (instance: object) => object): unknown {
  if (typeof value !== 'object' || value === null || value === holder || open.includes(value)) return value;
  if (isDate(value)) return new Date(value.getTime());
  // The `slice` of a Buffer gives a view.
  if (ArrayBuffer.isView(value)) return Uint8Array.prototype.slice.call(value);

  const item = (inner: unknown): unknown => copyOf(inner, value, copyInstance);
  const entry = <K>([key, inner]: [K, unknown]): [K, unknown] => [key, item(inner)];
  open.push(holder);
  try {
    if (Array.isArray(value)) return value.map(item);
    if (isSet(value)) return new Set(Array.from(value, item));
    if (isMap(value)) return new Map(Array.from(value, entry));
    return isPlainObject(value) ? Object.fromEntries(Object.entries(value).map(entry)) : copyInstance(value);
  } finally {
    open.pop();
  }
}
