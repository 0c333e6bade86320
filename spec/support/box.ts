import { serialize } from 'bson';
import { defineType } from 'bson-mapper';

/** A new class with the given fields. */
export function classWith(fields, options = {}): any {
  return defineType(class Sample {}, fields, options);
}

export const make = (type, fields = {}): any => Object.assign(new type(), fields);

/** Calls on a class whose only field, `v`, is of `type`. What `read` is given is stored by `bson`. */
export function boxOf(engine, type, fieldOptions = {}, codecOptions = {}) {
  const Box = classWith({ v: { type, ...fieldOptions } });
  const readBytes = (bytes: Uint8Array) => engine.read(bytes, Box, codecOptions).v;
  const write = (v: unknown) => engine.write(make(Box, { v }), codecOptions);
  return {
    write,
    readBytes,
    read: (v: unknown) => readBytes(serialize({ v })),
    roundTrip: (v: unknown) => readBytes(write(v)),
  };
}
