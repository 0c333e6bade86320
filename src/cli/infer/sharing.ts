import { ElementType } from '../../wire/element-type.js';
import { type Place, type Shape, reachableFrom } from './shapes.js';

// Gives one class to the places that have one shape. Joining two shapes adds up all that was seen of both, so
// the class reads every document however they were paired; likeness only decides whether it is a good class.

export function shareShapes(roots: readonly Shape[]): void {
  for (const root of roots) share(reachableFrom([root]), root);
  if (roots.length === 1) return;
  // Each collection keeps a class of its own, so what leads back to one is not shared with another.
  const leadsToRoot = (shape: Shape): boolean =>
    [...reachableFrom([shape])].some((each) => roots.includes(each));
  share([...reachableFrom(roots)].filter((shape) => !leadsToRoot(shape)));
}

function share(shapes: Iterable<Shape>, root?: Shape): void {
  const kept: Shape[] = [];
  for (const shape of shapes) {
    if (shape.successor !== undefined) continue;
    const twin = kept.find((other) => areTwins(other, shape));
    if (twin === undefined) kept.push(shape);
    else join(twin, shape, root);
  }
}

function areTwins(earlier: Shape, later: Shape): boolean {
  if (earlier.successor !== undefined || !shareMostKeys(earlier, later)) return false;
  const ways = earlier.family
    .flatMap(({ fields }) => [...fields])
    .filter(([, place]) => reachableFrom(place.shapes).has(later));
  const isTree = ways.length > 0;
  // `{ name, owner: { name } }` is no tree: the key that leads down must come again.
  if (isTree && !ways.some(([key]) => later.family.some(({ fields }) => fields.has(key)))) return false;
  return new Likeness(isTree).ofShapes(earlier, later);
}

function shareMostKeys(a: Shape, b: Shape): boolean {
  let shared = 0;
  for (const key of a.fields.keys()) if (b.fields.has(key)) shared++;
  return shared > (a.fields.size + b.fields.size - shared) / 2;
}

class Likeness {
  /** The pairs that are being compared, or have been. One that comes again is alike if the rest is. */
  readonly #assumed = new Map<Shape, Set<Shape>>();
  readonly #isTree: boolean;

  constructor(isTree: boolean) {
    this.#isTree = isTree;
  }

  ofShapes(a: Shape, b: Shape): boolean {
    if (a === b || this.#assumed.get(a)?.has(b)) return true;
    this.#assumed.set(a, (this.#assumed.get(a) ?? new Set<Shape>()).add(b));
    if (!canJoin(a, b) || !(this.#isTree || shareMostKeys(a, b))) return false;
    return counterparts(a, b).every(
      ([first, second]) =>
        this.#mayLackRest(first, second) &&
        this.#mayLackRest(second, first) &&
        [...first.fields].every(([key, place]) => this.#ofPlaces(place, second.fields.get(key))),
    );
  }

  /** Whether the keys that only `owner` has are optional there, or are the branches that a leaf lacks. */
  #mayLackRest(owner: Shape, other: Shape): boolean {
    return [...owner.fields].every(
      ([key, place]) =>
        other.fields.has(key) || place.count < owner.count || (this.#isTree && place.shapes.length > 0),
    );
  }

  #ofPlaces(a: Place | undefined, b: Place | undefined): boolean {
    if (a === undefined || b === undefined) return true;
    const [first, second] = [kindsOf(a), kindsOf(b)];
    if (first === '' || second === '') return true;
    return (
      first === second &&
      this.#ofPlaces(a.items, b.items) &&
      this.#ofPlaces(a.entries, b.entries) &&
      (a.shape === undefined || this.ofShapes(a.shape, b.shape!))
    );
  }
}

/** Empty where no value showed a type. An int32 and a double are both a `number`. */
function kindsOf({ types, subtypes, isOpaque, shape }: Place): string {
  const kinds = [...types]
    .filter((type) => type !== ElementType.Null)
    .map((type) => String(type === ElementType.Int32 ? ElementType.Double : type));
  const traits = [
    ...[...subtypes].map((subtype) => `binary ${subtype}`),
    isOpaque && 'opaque',
    shape && 'class',
  ];
  return [...new Set([...kinds, ...traits.filter(Boolean)])].toSorted().join();
}

/** Hierarchies must agree on their tags, and on which class has which key. */
function canJoin(a: Shape, b: Shape): boolean {
  if (a === b) return true;
  if ([...a.family, ...b.family].some(({ isCutOff }) => isCutOff)) return false;
  if (a.hierarchy === undefined || b.hierarchy === undefined) return a.hierarchy === b.hierarchy;
  const [first, second] = [a.hierarchy.subclasses, b.hierarchy.subclasses];
  return (
    a.hierarchy.key === b.hierarchy.key &&
    isSubset(a.fields, b.fields) &&
    isSubset(b.fields, a.fields) &&
    (isSubset(first, second) || isSubset(second, first))
  );
}

function isSubset<Key>(a: ReadonlyMap<Key, unknown>, b: ReadonlyMap<Key, unknown>): boolean {
  return [...a.keys()].every((key) => b.has(key));
}

/** The two shapes, and the subclasses that have the same tag. */
function counterparts(a: Shape, b: Shape): [Shape, Shape][] {
  const subclasses = [...(a.hierarchy?.subclasses ?? [])].flatMap(([tag, subclass]): [Shape, Shape][] => {
    const other = b.hierarchy?.subclasses.get(tag);
    return other === undefined ? [] : [[subclass, other]];
  });
  return [[a, b], ...subclasses];
}

function join(first: Shape, second: Shape, root: Shape | undefined): void {
  // In a tree a shape meets itself again further down, so each pair is finished before the next is begun.
  const pending: [Shape, Shape][] = [[first, second]];

  const absorb = (a: Place | undefined, b: Place | undefined): Place | undefined => {
    if (a === undefined || b === undefined) return a ?? b;
    a.addValues(b);
    a.items = absorb(a.items, b.items);
    a.entries = absorb(a.entries, b.entries);
    if (a.shape && b.shape) {
      if (canJoin(a.shape, b.shape)) pending.push([a.shape, b.shape]);
      else a.isOpaque = true;
    }
    a.shape ??= b.shape;
    a.isOpaque ||= a.shape !== undefined && a.entries !== undefined;
    return a;
  };

  for (const pair of pending) {
    const [a, b] = pair.map(({ current }) => current);
    if (a === b) continue;
    const [survivor, other] = b === root ? [b, a] : [a, b];
    other.successor = survivor;
    for (const [into, from] of counterparts(survivor, other)) {
      into.count += from.count;
      into.order.merge(from.order);
      for (const [key, place] of from.fields) into.fields.set(key, absorb(into.fields.get(key), place)!);
    }
    for (const [tag, subclass] of other.hierarchy?.subclasses ?? [])
      if (!survivor.hierarchy!.subclasses.has(tag)) survivor.hierarchy!.subclasses.set(tag, subclass);
  }
}
