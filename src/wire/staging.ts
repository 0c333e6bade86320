import { Memory } from './memory.js';

// Reading a string costs so much for each character that, from a few dozen on, one call of the host's encoder is
// quicker. So the strings of neighbouring fields are joined and encoded at once, and then copied out a word at a time.

const CAPACITY = 2048;
const WORD = 8;

/** What the call costs, and each string in it, in characters that could be read in that time. */
const CALL_COST = 36;
const STRING_COST = 10;

/** A place whose text was not ASCII leaves out this many turns. */
const PAUSE = 100;

const encoder = new TextEncoder();

/** One place in generated code where `count` strings are written one after another. */
export class StagingSite {
  readonly minLength: number;
  #pause = 0;

  constructor(count: number) {
    this.minLength = CALL_COST + count * STRING_COST;
  }

  /** For strings of at least `minLength` in all. */
  pays(length: number): boolean {
    return length <= CAPACITY && (this.#pause === 0 || --this.#pause === 0);
  }

  /** `joined` is the very strings that `stage` will be asked for next. */
  fill(stage: Stage, joined: string): void {
    if (!stage.fill(joined)) this.#pause = PAUSE;
  }
}

/** ASCII text that is about to be written. `Writer.stringAt` takes it from here. */
export class Stage {
  /** Made on first use. It has two words to spare, since the text is copied out in pairs of them. */
  memory: Memory | undefined;
  /** Where the next string begins. */
  next = 0;
  /** How many characters are waiting. */
  left = 0;

  fill(text: string): boolean {
    const { bytes, view } = (this.memory ??= new Memory(CAPACITY + 2 * WORD));
    const { read, written } = encoder.encodeInto(text, bytes);
    const isAscii = read === text.length && written === read;
    // The words are moved as doubles, and some engines change a NaN. A word of ASCII and zeros is none.
    if (isAscii) view.setFloat64(written, 0);
    this.next = 0;
    this.left = isAscii ? written : 0;
    return isAscii;
  }
}
