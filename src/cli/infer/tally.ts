import { MAX_DATE_MS } from '../../values/datetime.js';
import { UUID_SIZE } from '../../values/uuid.js';
import { ElementType } from '../../wire/element-type.js';
import type { Reader } from '../../wire/reader.js';

// What the documents held at each place. Its size is bounded, however many documents there are.

/** With more distinct keys than this, a document's keys are taken for data. The root's are left undeclared. */
const MAX_KEYS = 300;
const MAX_PLACES = 20_000;
const MAX_NESTING = 20;

export class Tally {
  /** How many values stood here. */
  count = 0;
  readonly types = new Set<ElementType>();
  readonly subtypes = new Set<number>();
  hasWholeDouble = false;
  hasFarDatetime = false;
  hasBinaryOfOtherSize = false;
  /** Not all that the containers here hold was tallied. */
  isCutOff = false;

  documents = 0;
  /** In stored order, as far as the documents agree on one. */
  fields = new Map<string, Tally>();
  /** Set once the keys have turned out to be data. It tallies all their values together. */
  values: Tally | undefined;
  items: Tally | undefined;

  merge(other: Tally): void {
    this.count += other.count;
    this.documents += other.documents;
    for (const type of other.types) this.types.add(type);
    for (const subtype of other.subtypes) this.subtypes.add(subtype);
    this.hasWholeDouble ||= other.hasWholeDouble;
    this.hasFarDatetime ||= other.hasFarDatetime;
    this.hasBinaryOfOtherSize ||= other.hasBinaryOfOtherSize;
    this.isCutOff ||= other.isCutOff;
    if (other.items) (this.items ??= new Tally()).merge(other.items);
    if (other.values) this.takeKeysForData().merge(other.values);
    for (const [key, field] of other.fields) {
      if (this.values === undefined && !this.fields.has(key)) this.fields.set(key, new Tally());
      (this.values ?? this.fields.get(key)!).merge(field);
    }
    if (this.fields.size > MAX_KEYS) this.takeKeysForData();
  }

  takeKeysForData(): Tally {
    this.values ??= new Tally();
    for (const field of this.fields.values()) this.values.merge(field);
    this.fields.clear();
    return this.values;
  }
}

export class Tallier {
  readonly root = new Tally();
  #places = 0;

  /** Passes a value that is known to be well formed. */
  add(reader: Reader, type: ElementType, tally: Tally = this.root): void {
    tally.count++;
    tally.types.add(type);
    if (type === ElementType.Document || type === ElementType.Array) {
      if (reader.depth < MAX_NESTING) return this.#addContainer(reader, type, tally);
      tally.isCutOff = true;
    }
    if (type === ElementType.Double) {
      const value = reader.double();
      tally.hasWholeDouble ||= (value | 0) === value;
    } else if (type === ElementType.Datetime) {
      const milliseconds = reader.int64AsNumber();
      tally.hasFarDatetime ||= Math.abs(milliseconds) > MAX_DATE_MS;
    } else if (type === ElementType.Binary) {
      const { subtype, start } = reader.binary();
      tally.subtypes.add(subtype);
      tally.hasBinaryOfOtherSize ||= reader.pos - start !== UUID_SIZE;
    } else {
      reader.skip(type);
    }
  }

  #addContainer(reader: Reader, container: ElementType, tally: Tally): void {
    if (container === ElementType.Document) tally.documents++;
    let previous: string | undefined;
    const end = reader.open();
    while (reader.pos < end) {
      const type = reader.element(end);
      const key = reader.key();
      const child =
        container === ElementType.Array ? (tally.items ??= new Tally()) : this.#field(tally, key, previous);
      if (child === undefined) reader.skip(type);
      else this.add(reader, type, child);
      previous = key;
    }
    reader.close(end);
  }

  #field(tally: Tally, key: string, previous: string | undefined): Tally | undefined {
    const known = tally.values ?? tally.fields.get(key);
    if (known !== undefined) return known;
    const isFull = tally.fields.size >= MAX_KEYS;
    if (isFull && tally !== this.root) return tally.takeKeysForData();
    if (isFull || this.#places >= MAX_PLACES) {
      tally.isCutOff = true;
      return undefined;
    }
    this.#places++;
    const field = new Tally();
    const entries = [...tally.fields];
    const afterPrevious = entries.findIndex(([other]) => other === previous) + 1;
    tally.fields = new Map(entries.toSpliced(afterPrevious, 0, [key, field]));
    return field;
  }
}
