import { type Class, isSubclass, lineageOf } from '../values/class.js';

// Hot reload evaluates a module again, and so makes a new version of each class in it. Plans, collections
// and instances of the earlier versions live on, so in a hierarchy all versions count as one class.

/** Shared by all the versions of one class. */
interface Versions {
  latest: Class;
}

const versionsByClass = new WeakMap<Class, Versions>();

export function supersede(earlier: Class, latest: Class): void {
  const versions = versionsByClass.get(earlier) ?? { latest };
  versions.latest = latest;
  versionsByClass.set(earlier, versions).set(latest, versions);
}

export function isReloaded(type: Class): boolean {
  return versionsByClass.has(type);
}

export function latestOf(type: Class): Class {
  return versionsByClass.get(type)?.latest ?? type;
}

/** As `isSubclass`, for any version of `base`. */
export function descendsFrom(type: Class, base: Class): boolean {
  if (isSubclass(type, base)) return true;
  const versions = versionsByClass.get(base);
  return versions !== undefined && lineageOf(type).some((each) => versionsByClass.get(each) === versions);
}
