import type { ElementType } from '../../wire/element-type.js';

const MAX_LABELS = 12;
export const MAX_LABEL_SIZE = 32;
/** A word or a few: no address, date, number or sentence. */
const LABEL = /^(?!.*(?:@|:\/\/))\p{L}/su;
/** How often the average label must have come before the list of them passes for complete. */
const MIN_REPEATS = 4;

/** What the values at one place were, apart from what they held. */
export class Values {
  count = 0;
  readonly types = new Set<ElementType>();
  readonly subtypes = new Set<number>();
  hasWholeDouble = false;
  hasFarDatetime = false;
  hasBinaryOfOtherSize = false;
  /** What the containers here hold is not known, or has no one type. */
  isOpaque = false;
  #strings = 0;
  /** The distinct strings, for as long as they could be those of an enum. */
  #labels: string[] | undefined = [];

  get mayBeEnum(): boolean {
    return this.#labels !== undefined;
  }

  /** The strings, if they are few and keep coming back. */
  get enumMembers(): string[] | undefined {
    const labels = this.#labels ?? [];
    return labels.length > 1 && this.#strings >= labels.length * MIN_REPEATS ? labels.toSorted() : undefined;
  }

  /** Takes undefined for one that is too long to be a label. */
  addString(text: string | undefined): void {
    this.#strings++;
    this.#addLabel(text);
  }

  addValues(other: Values): void {
    this.count += other.count;
    for (const type of other.types) this.types.add(type);
    for (const subtype of other.subtypes) this.subtypes.add(subtype);
    this.hasWholeDouble ||= other.hasWholeDouble;
    this.hasFarDatetime ||= other.hasFarDatetime;
    this.hasBinaryOfOtherSize ||= other.hasBinaryOfOtherSize;
    this.isOpaque ||= other.isOpaque;
    this.#strings += other.#strings;
    for (const label of other.#labels ?? [undefined]) this.#addLabel(label);
  }

  #addLabel(text: string | undefined): void {
    if (this.#labels === undefined || this.#labels.includes(text!)) return;
    if (text !== undefined && this.#labels.length < MAX_LABELS && LABEL.test(text)) this.#labels.push(text);
    else this.#labels = undefined;
  }
}
