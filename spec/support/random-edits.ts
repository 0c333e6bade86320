import { isDeepStrictEqual } from 'node:util';
import { Decimal128, Double, Long } from 'bson';
import { RawDocument, type RawValue, defineType, t } from 'bson-mapper';
import { classWith, make } from './box';
import { hex } from './bytes';

// Random classes, documents for them as another program might have stored them, and edits that say what they touched.

/** Stands for a value that was touched, and so may be stored in any way, or not at all. */
export const TOUCHED = 'touched';

/** A stored value: a document, an array, the type and bytes of anything else, or `TOUCHED`. */
export type Outline = Map<string, Outline> | Outline[] | string;

export function outlineOf(bytes: Uint8Array): Map<string, Outline> {
  const outline = ({ type, bytes: inner }: RawValue): Outline =>
    type === 'object'
      ? outlineOf(inner)
      : type === 'array'
        ? [...outlineOf(inner).values()]
        : `${type} ${hex(inner)}`;
  return new Map([...new RawDocument(bytes)].map(([key, value]) => [key, outline(value)]));
}

export const aliasOf = (key: string) => `old ${key}`;

type Entries = [string, unknown][];

interface Kind {
  type: any;
  options?: object;
  /** A value as `bson` takes it. */
  stored(): unknown;
  /** A value in code, unlike any before it. */
  fresh(): any;
  /** What `omitEmpty` leaves out. */
  empty?(): unknown;
  /** Changes a part of `value`, and marks that in `outline`. */
  edit?(value: any, outline: any): void;
}

/** Some fields of a class. Their edits are marked in the outline of the document that has their keys. */
interface Fields {
  definitions: Record<string, object>;
  initial(): object;
  stored(): Entries;
  fresh(): object;
  edit(instance: any, outline: Map<string, Outline>): void;
}

class Span {
  constructor(
    public from = 0,
    public to = 0,
  ) {}

  getBSON() {
    return { from: this.from, length: this.to - this.from };
  }

  setBSON(raw: RawValue) {
    const { from, length } = raw.unmarshal() as any;
    [this.from, this.to] = [Number(from), Number(from) + Number(length)];
  }
}

const MAP_KEYS = ['a', 'b', 'é', '10', '9', 'a.b', '$x', '', 'valueOf'];
const STAMPS = {
  made: { type: t.date, stamp: 'created' },
  changed: { type: t.date, stamp: 'updated' },
  version: { type: t.int32, stamp: 'version' },
};

export class RandomEdits {
  #state: number;
  #count = 0;

  constructor(seed: number) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1);
  }

  /** The class of a collection, a document for it, and a way to edit an instance. */
  sample() {
    const isStamped = this.#chance(0.3);
    const root = this.#class(3, { id: { type: t.int32, name: '_id' }, ...(isStamped && STAMPS) });
    const stamps: Entries = isStamped
      ? this.#some([
          ['version', Long.fromInt(4)],
          ['made', new Date(1)],
        ])
      : [];
    return {
      type: root.type,
      document: new Map([['_id', 1], ...(root.stored() as Map<string, unknown>), ...stamps]),
      edit(instance: object, outline: Map<string, Outline>) {
        root.edit!(instance, outline);
        if (isStamped) outline.set('changed', TOUCHED).set('version', TOUCHED);
      },
    };
  }

  #below(limit: number) {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    return Math.floor((this.#state / 2 ** 32) * limit);
  }

  #chance = (probability: number) => this.#below(1000) < probability * 1000;
  #pick = <T>(items: readonly T[]) => items[this.#below(items.length)];
  #next = () => ++this.#count;
  #several = <T>(create: () => T) => Array.from({ length: this.#below(4) }, create);
  #some = <T>(items: readonly T[]) => this.#shuffled(items).slice(0, this.#below(4));
  #anyNumber = () => this.#pick([Number, Long.fromInt, (n: number) => new Double(n)])(this.#next());

  #shuffled<T>(items: readonly T[]) {
    const left = [...items];
    return items.map(() => left.splice(this.#below(left.length), 1)[0]);
  }

  #kind(depth: number): Kind {
    if (depth === 0 || this.#chance(0.3)) return this.#leaf();
    return this.#pick([
      () => this.#class(depth),
      () => this.#class(depth),
      () => this.#array(this.#kind(depth - 1)),
      () => this.#dictionary(this.#kind(depth - 1)),
    ])();
  }

  #leaf(): Kind {
    const [next, stored] = [this.#next, this.#anyNumber];
    const text = () => `$é${next()}`;
    const date = () => new Date(next());
    return this.#pick<Kind>([
      { type: t.string, stored: text, fresh: text, empty: () => '' },
      { type: this.#pick([t.int32, t.double, t.number, t.int64Number]), stored, fresh: next, empty: () => 0 },
      { type: t.int64, stored, fresh: () => BigInt(next()) },
      { type: t.date, stored: date, fresh: date },
      { type: t.decimal, stored, fresh: () => new Decimal128(`${next()}.50`) },
      { type: t.union(t.string, t.double), stored: () => this.#pick([text, stored])(), fresh: text },
      { type: t.set(t.double), stored: () => this.#several(stored), fresh: () => new Set([next()]) },
      { type: t.tuple(t.double, t.string), stored: () => [stored(), text()], fresh: () => [next(), text()] },
      {
        type: Span,
        stored: () => ({ length: stored(), from: stored(), note: text() }),
        fresh: () => new Span(next(), next()),
      },
      {
        type: t.any,
        stored: () => ({ z: new Double(next()), y: [Long.fromInt(next())], x: text() }),
        fresh: () => ({ x: text() }),
        edit(value, outline) {
          value.x = text();
          outline.set('x', TOUCHED);
        },
      },
    ]);
  }

  /** Its codec never writes the same bytes twice, as one that encrypts. */
  #salted(): Kind {
    let salt = 0;
    const codec = {
      bsonType: 'string',
      encode: (value: number) => `${value}:${salt++}`,
      decode: (text: string) => parseInt(text),
    };
    return { type: undefined, options: { codec }, stored: () => `${this.#next()}:`, fresh: this.#next };
  }

  /** Edits `value` or makes another, and gives that with its outline. */
  #edited(kind: Kind, value: unknown, outline: Outline | undefined): [unknown, Outline] {
    if (!kind.edit || value === undefined || value === null || this.#chance(0.15))
      return [kind.fresh(), TOUCHED];
    // What an initialiser or an earlier edit gave has no outline.
    kind.edit(value, typeof outline === 'object' ? outline : Array.isArray(value) ? [] : new Map());
    return [value, outline ?? TOUCHED];
  }

  #array(item: Kind): Kind {
    const isObject = (value: unknown) => item.edit !== undefined && typeof value === 'object';
    const edit = (items: unknown[], outlines: Outline[]) => {
      const moves = this.#below(3);
      for (let edits = moves === 0 ? 1 : this.#below(3); edits > 0 && items.length > 0; edits--) {
        const at = this.#below(items.length);
        [items[at], outlines[at]] = this.#edited(item, items[at], outlines[at]);
      }
      for (let count = 0; count < moves; count++) {
        // Nothing tells which of two equal values has moved, unless they are objects with parts.
        items.forEach((one, index) => {
          if (!isObject(one) && items.filter((other) => isDeepStrictEqual(one, other)).length > 1)
            outlines[index] = TOUCHED;
        });
        const at = this.#below(items.length);
        const move = this.#pick<(list: unknown[], added: unknown) => unknown>([
          (list, added) => list.splice(at, 0, added),
          (list, added) => list.push(added),
          (list) => list.splice(at, 1),
          (list) => list.push(...list.splice(0, 1)),
          (list) => list.splice(0, list.length, ...list.toReversed()),
        ]);
        move(items, item.fresh());
        move(outlines, TOUCHED);
      }
    };
    return {
      type: [item.type],
      stored: () => this.#several(item.stored),
      fresh: () => [item.fresh(), ...this.#several(item.fresh)],
      empty: () => [],
      edit,
    };
  }

  #dictionary(item: Kind): Kind {
    const isMap = this.#chance(0.5);
    const entries = (create: () => unknown): Entries => this.#some(MAP_KEYS).map((key) => [key, create()]);
    const from = (all: Entries) => (isMap ? new Map(all) : Object.fromEntries(all));
    return {
      type: (isMap ? t.map : t.record)(item.type),
      stored: () => new Map(entries(item.stored)),
      fresh: () => from(entries(item.fresh)),
      empty: () => from([]),
      edit: (value, outline) => {
        const held = new Map<string, unknown>(isMap ? value : Object.entries(value));
        const key = this.#pick([...held.keys(), this.#pick(MAP_KEYS)]);
        const [next, marked] = this.#chance(0.25)
          ? [undefined, TOUCHED]
          : this.#edited(item, held.get(key), outline.get(key));
        const put = (at: string, part: unknown, known: Outline | undefined) => {
          outline.set(at, part === undefined ? TOUCHED : (known ?? TOUCHED));
          if (part === undefined) return isMap ? value.delete(at) : delete value[at];
          return isMap ? value.set(at, part) : (value[at] = part);
        };
        const other = this.#pick(MAP_KEYS);
        const [theirs, theirOutline] = [held.get(other), outline.get(other)];
        // Between equal values, a swap is no change.
        const swaps = item.edit && other !== key && this.#chance(0.4) && !isDeepStrictEqual(next, theirs);
        if (swaps) put(key, theirs, theirOutline);
        put(swaps ? other : key, next, marked);
      },
    };
  }

  #field(property: string, depth: number, required: boolean): Fields {
    const kind = this.#chance(0.1) ? this.#salted() : this.#kind(depth);
    const name = `${property}_key`;
    const alias = aliasOf(name);
    const style = required ? 'plain' : this.#pick(['plain', 'aliased', 'initialised', 'omitEmpty']);
    const omitEmpty = style === 'omitEmpty' && kind.empty !== undefined;
    const initialiser = omitEmpty ? kind.empty : style === 'initialised' ? this.#repeatable(kind) : undefined;
    const aliases = style === 'aliased' ? [alias] : [];
    return {
      definitions: { [property]: { type: kind.type, ...kind.options, name, aliases, required, omitEmpty } },
      initial: () => (initialiser ? { [property]: initialiser() } : {}),
      stored: () =>
        [name, ...aliases]
          .filter(() => required || this.#chance(0.7))
          .map((key) => [key, !required && !omitEmpty && this.#chance(0.1) ? null : kind.stored()]),
      fresh: () => ({ [property]: kind.fresh() }),
      edit: (instance, outline) => {
        const held = outline.get(name) ?? outline.get(alias);
        const isCleared = !required && this.#chance(0.2);
        const cleared = () =>
          omitEmpty ? kind.empty!() : initialiser ? null : this.#pick([null, undefined]);
        const [value, marked] = isCleared
          ? [cleared(), TOUCHED]
          : this.#edited(kind, instance[property], held);
        if (value === undefined) delete instance[property];
        else instance[property] = value;
        const mayBeLeftOut = omitEmpty && isDeepStrictEqual(value, kind.empty!());
        if (aliases.length > 0 && (isCleared || !outline.has(name))) outline.set(alias, TOUCHED);
        outline.set(name, mayBeLeftOut ? TOUCHED : marked);
      },
    };
  }

  /** Makes equal values, each time a new one. */
  #repeatable(kind: Kind) {
    const [state, count] = [this.#state, (this.#count += 1000)];
    this.#count += 1000;
    return () => {
      const current = [this.#state, this.#count];
      [this.#state, this.#count] = [state, count];
      const value = kind.fresh();
      [this.#state, this.#count] = current;
      return value;
    };
  }

  /** One of its fields is required, since a part without any key would not be read back. */
  #inline(property: string, depth: number): Fields {
    const part = this.#joined([0, 1].map((index) => this.#field(`${property}${index}`, depth, index === 0)));
    const type = classOf(Object, part);
    return {
      definitions: { [property]: { type, inline: true } },
      initial: () => ({}),
      stored: part.stored,
      fresh: () => ({ [property]: make(type, part.fresh()) }),
      edit: (instance, outline) => part.edit(instance[property], outline),
    };
  }

  #joined(all: Fields[]): Fields {
    const merged = (get: (each: Fields) => object) => Object.assign({}, ...all.map(get));
    return {
      definitions: merged((each) => each.definitions),
      initial: () => merged((each) => each.initial()),
      stored: () => all.flatMap((each) => each.stored()),
      fresh: () => merged((each) => each.fresh()),
      edit: (instance, outline) => {
        for (const each of this.#shuffled(all).slice(0, 1 + this.#below(2))) each.edit(instance, outline);
      },
    };
  }

  /** A class, or a hierarchy whose classes declare the same keys in their own ways. */
  #class(depth: number, shared = {}): Kind {
    const tags = this.#chance(0.3) ? ['x', 'y'] : [undefined];
    const unknownFields = this.#pick(['keep', 'keep', 'ignore']);
    const Base = classWith(shared, { unknownFields, discriminatorKey: tags[0] && 'kind' });
    const variants = tags.map((discriminator) => {
      const fields = this.#joined(
        ['p', 'q', 'r', 's']
          .slice(this.#below(3))
          .map((property) =>
            this.#chance(0.15)
              ? this.#inline(property, depth - 1)
              : this.#field(property, depth - 1, this.#chance(0.15)),
          ),
      );
      return { fields, discriminator, type: classOf(Base, fields, { discriminator }) };
    });
    return {
      type: tags[0] ? Base : variants[0].type,
      stored: () => {
        const { fields, discriminator } = this.#pick(variants);
        const tag: Entries = discriminator ? [['kind', discriminator]] : [];
        const unknown: Entries = this.#some(['u', '7', 'v.w']).map((key) => [key, this.#leaf().stored()]);
        return new Map(this.#shuffled([...tag, ...fields.stored(), ...unknown]));
      },
      fresh: () => {
        const { type, fields } = this.#pick(variants);
        return make(type, fields.fresh());
      },
      edit: (value, outline) =>
        variants.find(({ type }) => value instanceof type)!.fields.edit(value, outline),
    };
  }
}

function classOf(Base: any, { definitions, initial }: Fields, options = {}): any {
  class Sample extends Base {
    constructor() {
      super();
      Object.assign(this, initial());
    }
  }
  return defineType(Sample, definitions as never, options);
}
