import type { Field } from '../../codecs/class/layout.js';
import type { Codec } from '../../codecs/codec.js';
import type { Trees } from '../../engine/trees.js';
import { quote } from '../../errors.js';
import { boundIn } from '../../query/marks.js';
import { MAX_QUERY_DEPTH } from '../../query/node.js';
import { describe } from '../../values/describe.js';
import { type Document, documentOf, entriesOf, isDocument } from '../../values/document.js';
import { Fault, asFault } from '../../wire/fault.js';
import { tooDeep } from '../../wire/limits.js';
import { type Names, type Place, elementsOf, isCodec, stepsFrom } from './places.js';

/** In a path, what follows this segment is stored keys, whether or not the class maps them. */
export const STORED = '$stored';

/** What a path of a query leads to. */
export interface Target {
  readonly segments: readonly string[];
  /** The stored path. */
  readonly path: string;
  readonly scope: Scope;
  readonly fields: readonly Field[];
}

/** A value in a query, with what decides how it is read. */
export interface Operand {
  readonly value: unknown;
  /** It was bound to a template, and so is never syntax. */
  readonly isBound: boolean;
  /** It is in the form that the code uses. A literal in a template's text is in the stored one. */
  readonly isDomain: boolean;
  readonly names: Names;
  readonly depth: number;
}

export function operandOf(value: unknown): Operand {
  return { value, isBound: false, isDomain: true, names: 'property', depth: 0 };
}

export function invalidQuery(reason: string): Fault {
  return new Fault('INVALID_QUERY', reason);
}

/** What is known about the values that one part of a query speaks of. */
export class Scope {
  constructor(
    readonly trees: Trees,
    readonly codecs: readonly Codec[],
    /** At the root, `_id` is known even if the class does not map it. */
    readonly isRoot = false,
  ) {}

  /** A scope in which nothing is known. */
  get untyped(): Scope {
    return new Scope(this.trees, [this.trees.plan.untyped]);
  }

  /** The scope of the items, which is empty unless this one may be an array. */
  get items(): Scope {
    return new Scope(this.trees, elementsOf(this.codecs, this.trees.plan.untyped));
  }

  /** The parts of a document of a query. `what` names it in the error if it is none. */
  entries(operand: Operand, what: string): [key: string, part: Operand][] {
    const { value } = operand;
    if (!isDocument(value) || operand.isBound)
      throw invalidQuery(`expected ${what}, found ${describe(value)}`);
    return entriesOf(value).map(([key, part]) => {
      if (typeof key !== 'string')
        throw new Fault('INVALID_KEY', `a key must be a string, found ${describe(key)}`);
      return [key, this.#partOf(operand, key, part)];
    });
  }

  list(operand: Operand, what: string): Operand[] {
    const { value } = operand;
    if (!Array.isArray(value)) throw invalidQuery(`expected an array of ${what}, found ${describe(value)}`);
    return Array.from(value, (item, index) => {
      if (item === undefined) throw invalidQuery(`item ${index} of the ${what} is undefined`);
      return this.#partOf(operand, index, item);
    });
  }

  /** A document with the same keys, and each part as `translate` gives it. */
  map(operand: Operand, what: string, translate: (part: Operand, key: string) => unknown): Document {
    return documentOf(this.entries(operand, what).map(([key, part]) => [key, translate(part, key)]));
  }

  /** A document with the stored path for each key. `translate` may give undefined to leave an entry out. */
  mapPaths(operand: Operand, what: string, translate: (part: Operand, target: Target) => unknown): Document {
    const entries = this.entries(operand, what).map(([path, part]) => {
      const target = this.resolve(path, part.names);
      return [target.path, at(target, () => translate(part, target))] as const;
    });
    return distinctly(entries.filter(([, value]) => value !== undefined));
  }

  #partOf(container: Operand, step: string | number, value: unknown): Operand {
    const { maxDepth } = this.trees.plan.options;
    if (container.depth >= maxDepth) throw tooDeep(maxDepth);
    const marks = boundIn(container.value);
    const names = marks === undefined ? container.names : 'stored';
    const isBound = container.isBound || (marks?.has(step) ?? false);
    return { value, isBound, isDomain: isBound || names === 'property', names, depth: container.depth + 1 };
  }

  resolve(path: string, names: Names): Target {
    const { segments, places, fields, isInline } = this.#walk(path, names);
    if (isInline)
      throw invalidQuery(`${quote(path)} is inline and has no key of its own; name what it holds`);
    return { segments, path: segments.join('.'), scope: new Scope(this.trees, places as Codec[]), fields };
  }

  /** As `resolve`, for a key that may also name something new. Gives undefined then. */
  find(path: string, names: Names): Target | undefined {
    const [first] = this.#segmentsOf(path);
    const isKnown =
      first === STORED || this.codecs.some((codec) => stepsFrom(codec, first, names).length > 0);
    return isKnown ? this.resolve(path, names) : undefined;
  }

  /** The path in property names that leads to a stored one. */
  propertyPath(stored: string): string {
    const given = this.#segmentsOf(stored);
    const properties: string[] = [];
    let places: Place[] = [...this.codecs];
    for (const [index, segment] of given.entries()) {
      const steps = places.flatMap((place) => stepsFrom(place, segment, 'stored'));
      if (steps.length === 0)
        return [
          ...properties,
          ...(given[0] === '_id' && index === 0 ? [] : [STORED]),
          ...given.slice(index),
        ].join('.');
      properties.push(...steps[0].properties);
      places = steps.map((step) => step.place);
    }
    return properties.join('.');
  }

  /** A path nests as a document does. A small `maxDepth` does not bar it, as it may lead where nothing is read. */
  #segmentsOf(path: string): string[] {
    const limit = Math.max(this.trees.plan.options.maxDepth, MAX_QUERY_DEPTH);
    const segments = path.split('.', limit + 1);
    if (segments.length > limit)
      throw new Fault('MAX_DEPTH', `the path ${quote(path)} has more than ${limit} parts`);
    return segments;
  }

  #walk(
    path: string,
    names: Names,
  ): { segments: string[]; places: Place[]; fields: Field[]; isInline: boolean } {
    const given = this.#segmentsOf(path);
    const segments: string[] = [];
    let places: Place[] = [...this.codecs];
    let fields: Field[] = [];
    let isInline = false;
    for (const [index, segment] of given.entries()) {
      const isEscape = segment === STORED && index + 1 < given.length;
      const steps = isEscape ? [] : places.flatMap((place) => stepsFrom(place, segment, names));
      if (steps.length === 0) {
        const owners = places.flatMap((place) => (isCodec(place) ? stepsFrom(place, segment, 'stored') : []));
        const isBareId = this.isRoot && index === 0 && segment === '_id' && owners[0]?.field === undefined;
        if (!isEscape && !isBareId && names === 'property')
          throw unknownProperty(given, index, segments, owners[0]?.properties);
        segments.push(...given.slice(isEscape ? index + 1 : index));
        return { segments, places: [this.trees.plan.untyped], fields: [], isInline: false };
      }
      const [{ key }] = steps;
      if (steps.some((step) => step.key !== key)) {
        throw invalidQuery(
          `${quote(path)} has different stored keys in different classes; use the collection of one of them`,
        );
      }
      if (key !== undefined) segments.push(key);
      isInline = key === undefined;
      places = [...new Set(steps.map((step) => step.place))];
      fields = steps.flatMap((step) => step.field ?? []);
    }
    return { segments, places, fields, isInline };
  }
}

function unknownProperty(
  given: readonly string[],
  index: number,
  stored: readonly string[],
  meant?: readonly string[],
): Fault {
  const escaped = [...given.slice(0, index), STORED, ...given.slice(index)].join('.');
  const mend =
    meant === undefined
      ? `for a stored key that the class does not map, write ${quote(escaped)}`
      : `did you mean ${meant.join('.')}?`;
  const fault = new Fault('UNKNOWN_FIELD', `there is no such property; ${mend}`);
  fault.path.push(...stored, given[index]);
  return fault;
}

/** Puts the path of `target` before that of whatever `translate` finds wrong. */
export function at<T>({ segments }: Pick<Target, 'segments'>, translate: () => T): T {
  try {
    return translate();
  } catch (error) {
    const fault = asFault(error);
    fault.path.unshift(...segments);
    fault.containers.unshift(...segments.map(() => ({})));
    throw fault;
  }
}

/** Two spellings of one path would otherwise leave only the later one. */
export function distinctly(entries: (readonly [string, unknown])[]): Document {
  const paths = new Set<string>();
  for (const [path] of entries) {
    if (paths.has(path)) throw new Fault('DUPLICATE_KEY', 'the path is named twice', { key: path });
    paths.add(path);
  }
  return documentOf(entries);
}
