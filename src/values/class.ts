/** A class whose instances are `T`. Its constructor may be abstract or private. */
export type Class<T = unknown> =
  (abstract new (...args: never[]) => T) | (Function & { readonly prototype: T });

/** Tells a class from an arrow function, which has no prototype. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && typeof value.prototype === 'object' && value.prototype !== null;
}

export function nameOf(type: Class): string {
  return type.name || 'an anonymous class';
}

export function isInstance<T>(value: unknown, type: Class<T>): value is T {
  return Object.prototype.isPrototypeOf.call(type.prototype, value as object);
}

export function isSubclass(type: Class, base: Class): boolean {
  return type === base || isInstance(type.prototype, base);
}

/** The class of an instance, whatever a property named `constructor` on the instance says. */
export function classOf(instance: object): Class {
  const type: unknown = Object.getPrototypeOf(instance)?.constructor;
  return isClass(type) ? type : Object;
}

export function baseOf(type: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(type);
  return isClass(base) ? base : undefined;
}

/** `type` and its bases, the most basic first. */
export function lineageOf(type: Class): Class[] {
  const base = baseOf(type);
  return base === undefined ? [type] : [...lineageOf(base), type];
}
