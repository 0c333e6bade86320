import { type Branch, type Code, type Scope, code } from '../codecs/code.js';
import { type Codec, unwrapped } from '../codecs/codec.js';
import type { Place } from '../codecs/shortcuts.js';

// What the generated writers of classes and of arrays have in common.

/** Generated code keeps the position to itself, and lends it out for a call that may grow the buffer. */
export function lend(statement: Code): Code {
  return code`writer.pos = pos;\n${statement}\npos = writer.pos;\nview = writer.view;`;
}

/** Ways to write a whole element at `pos`, leaving `pos` after it. `headerSize` is the most that its type byte and key take. */
export function writeShortcuts(
  declared: Codec,
  { value, headerSize, header }: Omit<Place, 'hasRoom'> & { readonly headerSize: number },
  scope: Scope,
): Branch[] {
  const codec = unwrapped(declared);
  const hasRoom = (size: number): Code => code`pos + ${headerSize + size} <= writer.capacity`;
  const own = codec.shape.shortcuts?.write?.({ value, hasRoom, header }, scope);
  if (own !== undefined) return own;
  // A call from here always has the same target, which a call from the plain engine has not.
  const run = code`${header(0)}
    writer.pos = at;
    const type = ${scope.ref(codec)}.write(writer, ${value});
    view = writer.view;
    view.setUint8(pos, type);
    pos = writer.pos;`;
  return [{ when: code`${hasRoom(0)} && ${value} !== null && ${value} !== undefined`, run }];
}
