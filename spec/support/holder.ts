import { type FieldOptions, defineType } from 'bson-mapper';

/** A new class with the one field `v`, and a way to make its instances. */
export function holderOf(type: any, options: FieldOptions = {}) {
  class Holder {
    v: any;
  }
  defineType(Holder, { v: { type, ...options } });
  return { Holder, hold: (v: unknown) => Object.assign(new Holder(), { v }) };
}
