/** What a constructor returns becomes `this` for its subclass, and so can be given a private field. */
export class Adopter {
  constructor(target: object) {
    return target;
  }
}
