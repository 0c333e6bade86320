import type { Codec } from '../codecs/codec.js';
import { ElementType } from '../wire/element-type.js';
import { type Branch, type Code, type Scope, code } from './code.js';
import { fixedShortcutsOf, unwrapped } from './shortcuts.js';

// What the generated writers of classes and of arrays have in common.

/** Where a value is written: after a key, or after an array's index. */
interface Place {
  readonly value: Code;
  /** The most that the type byte and the key can take. */
  readonly headerSize: number;
  /** Stores them at `pos`, and sets `at` to where the value begins. */
  header(type: number): Code;
}

/** Generated code keeps the position to itself, and lends it out for a call that may grow the buffer. */
export function lend(statement: Code): Code {
  return code`writer.pos = pos;\n${statement}\npos = writer.pos;\nview = writer.view;`;
}

/** Ways to write a whole element at `pos`, leaving `pos` after it. */
export function writeShortcuts(
  declared: Codec,
  { value, headerSize, header }: Place,
  scope: Scope,
): Branch[] {
  const codec = unwrapped(declared);
  const hasRoom = (size: number): Code => code`pos + ${headerSize + size} <= writer.capacity`;
  const fixed = fixedShortcutsOf(codec).map(({ type, size, canWrite, write }) => ({
    when: code`${hasRoom(size)} && ${canWrite(value)}`,
    run: code`${header(type)}\n${write(value)}\npos = at + ${size};`,
  }));
  if (fixed.length > 0) return fixed;

  if (codec.shape.kind === 'string') {
    const run = code`${header(ElementType.String)}\npos = writer.stringAt(at, ${value});\nview = writer.view;`;
    return [{ when: code`${hasRoom(0)} && typeof ${value} === 'string'`, run }];
  }
  // A call from here always has the same target, which a call from the plain engine has not.
  const run = code`${header(0)}
    writer.pos = at;
    const type = ${scope.ref(codec)}.write(writer, ${value});
    view = writer.view;
    view.setUint8(pos, type);
    pos = writer.pos;`;
  return [{ when: code`${hasRoom(0)} && ${value} !== null && ${value} !== undefined`, run }];
}
