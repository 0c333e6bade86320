import { marshal, unmarshal } from 'bson-mapper';

/** Declares the same specs once for each engine. The body gets calls that are bound to that engine. */
export function onBothEngines(title: string, body: (engine: ReturnType<typeof engineFor>) => void) {
  describe(`${title} (compiled)`, () => body(engineFor(true)));
  describe(`${title} (plain)`, () => body(engineFor(false)));
}

function engineFor(compile: boolean) {
  const options = (fields = {}) => ({ ...fields, compile });
  const write = (value, fields?) => marshal(value, options(fields));
  const read = (bytes, type?, fields?): any => unmarshal(bytes, type, options(fields));
  return {
    options,
    write,
    read,
    /** Writes an instance, and reads it back as its own class. */
    roundTrip: (instance, fields?) => read(write(instance, fields), instance.constructor, fields),
  };
}
