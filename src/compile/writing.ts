import { type Branch, type Code, Scope, code } from '../codecs/code.js';
import { type Codec, type Write, unwrapped } from '../codecs/codec.js';
import type { Place } from '../codecs/shortcuts.js';
import type { ElementType } from '../wire/element-type.js';
import { usualWriter } from '../wire/pool.js';
import { instantiate } from './instantiate.js';

// What the generated writers of classes and of arrays have in common.

/** How one generated function gets at the writer's memory, as `view`. */
export interface Output {
  readonly scope: Scope;
  /** It has the usual memory as a constant, and a function `elsewhere` for any other. */
  readonly isUsual: boolean;
  /** Its first statement. */
  readonly entry: Code;
  /** Follows a call that may grow the buffer. */
  readonly refresh: Code;
  readonly capacity: Code;
}

interface WriterSource {
  readonly label: string;
  readonly plain: Write;
  readonly names: object;
  /** A function of `writer` and `source`. */
  generate(output: Output): Code;
}

/**
 * The engine checks bounds faster in memory that it knows to be constant. So the first function is for the usual memory alone.
 * Once a document has outgrown that, it finds no room for its shortcuts, and a second function, made then, takes further calls.
 */
export function instantiateWriter({ label, plain, names, generate }: WriterSource): Write | undefined {
  const make = (memory: object, output: Omit<Output, 'scope'>): Write | undefined => {
    const scope = new Scope({ ...names, ...memory, plain });
    return instantiate(label, scope, () => generate({ ...output, scope }));
  };
  let general: Write | undefined;
  const elsewhere = (...args: Parameters<Write>): ElementType =>
    (general ??= make(
      {},
      {
        isUsual: false,
        entry: code`const writer = given;\nlet view;`,
        refresh: code`view = writer.view;`,
        capacity: code`writer.capacity`,
      },
    )!)(...args);
  return make(
    { usualWriter, usualView: usualWriter.home.view, elsewhere },
    {
      isUsual: true,
      entry: code`if (given.view !== usualView) return elsewhere(given, source);
        const writer = usualWriter, view = usualView;`,
      refresh: code``,
      capacity: code`writer.homeCapacity`,
    },
  );
}

/** Generated code keeps the position to itself, and lends it out for a call that may grow the buffer. */
export function lend(statement: Code, { refresh }: Output): Code {
  return code`writer.pos = pos;\n${statement}\npos = writer.pos;\n${refresh}`;
}

/** Ways to write a whole element at `pos`, leaving `pos` after it. `headerSize` is the most that its type byte and key take. */
export function writeShortcuts(
  declared: Codec,
  { value, headerSize, header }: Pick<Place, 'value' | 'header'> & { readonly headerSize: number },
  { scope, capacity, refresh }: Output,
): Branch[] {
  const codec = unwrapped(declared);
  const hasRoom = (size: number): Code => code`pos + ${headerSize + size} <= ${capacity}`;
  const own = codec.shape.shortcuts?.write?.({ value, hasRoom, header, refresh }, scope);
  if (own !== undefined) return own;
  // A call from here always has the same target, which a call from the plain engine has not.
  const [likely = 0] = codec.storedTypes;
  const run = code`${header(likely)}
    writer.pos = at;
    const type = ${scope.ref(codec)}.write(writer, ${value});
    if (type !== ${likely}) writer.setType(pos, type);
    pos = writer.pos;
    ${refresh}`;
  return [{ when: code`${hasRoom(0)} && ${value} !== null && ${value} !== undefined`, run }];
}

/** Ends the container that began at `start`. */
export function closing({ capacity }: Output): Code {
  return code`if (pos < ${capacity}) {
    writer.closeAt(view, start, pos);
  } else {
    writer.pos = pos;
    writer.close(start);
  }`;
}
