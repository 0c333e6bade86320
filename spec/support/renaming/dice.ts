/** Seeded choices, for generators in which each choice depends on those before it. */
export class Dice {
  #state: number;

  constructor(...seeds: number[]) {
    this.#state = seeds.reduce((state, seed) => Math.imul(state ^ seed, 0x9e3779b1) + 1, 0);
  }

  below(limit: number) {
    this.#state = (Math.imul(this.#state, 1664525) + 1013904223) >>> 0;
    const mixed = Math.imul(this.#state ^ (this.#state >>> 15), 0x85ebca6b) >>> 0;
    return Math.floor((mixed / 2 ** 32) * limit);
  }

  oneIn(odds: number) {
    return this.below(odds) === 0;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** From one to `most` different choices. */
  some<T>(choices: readonly T[], most: number): T[] {
    return [...new Set(this.times(1, most, () => this.pick(choices)))];
  }

  times<T>(least: number, most: number, make: () => T): T[] {
    return Array.from({ length: least + this.below(most - least + 1) }, make);
  }

  /** What one of `makers` makes. One that has nothing to offer gives a falsy value, and another is tried. */
  oneOf<T>(...makers: (() => T | undefined | false)[]): T {
    while (makers.length > 0) {
      const made = makers.splice(this.below(makers.length), 1)[0]();
      if (made) return made;
    }
    throw new Error('there is nothing to choose');
  }
}
