import type { ElementType } from '../wire/element-type.js';
import { type Branch, type Code, type Scope, code } from './code.js';

// The common case of the common types, which generated code does in place. A shortcut holds no rule:
// a value that it cannot take goes to its codec, or is refused in the codec's words.

/** A value of `size` bytes at `at`. */
export interface FixedShortcut {
  readonly type: ElementType;
  readonly size: number;
  readonly canRead?: Code;
  readonly read: Code;
  canWrite(value: Code): Code;
  write(value: Code): Code;
}

/** Where a value is written: after a key, or after an array's index. */
export interface Place {
  readonly value: Code;
  /** Whether the buffer has room for the type byte, the key and `size` bytes more. */
  hasRoom(size: number): Code;
  /** Stores the first two at `pos`, and sets `at` to where the value begins. */
  header(type: number): Code;
  /** Must follow a call that may grow the buffer. */
  readonly refresh: Code;
}

export interface Shortcuts {
  /** Ways to read the value of `type` at `at` and `store` it, leaving `pos` after it. */
  read?(store: (value: Code) => Code, scope: Scope): Branch[];
  /** Ways to write a whole element at `pos`, leaving `pos` after it. */
  write?(place: Place, scope: Scope): Branch[];
  /** Each value is a string, written once and as it is, by `Writer.stringAt`. */
  readonly isText?: boolean;
  /** What `read` and `write` are made of, if every value has a fixed size. */
  readonly fixed?: readonly FixedShortcut[];
}

export function fixedShortcuts(...ways: readonly FixedShortcut[]): Shortcuts {
  return {
    fixed: ways,
    read: (store) =>
      ways.map(({ type, size, canRead, read }) => ({
        when: code`type === ${type} && at + ${size} <= end${canRead && code` && ${canRead}`}`,
        run: code`${store(read)}\npos = at + ${size};`,
      })),
    write: ({ value, hasRoom, header }) =>
      ways.map(({ type, size, canWrite, write }) => ({
        when: code`${hasRoom(size)} && ${canWrite(value)}`,
        run: code`${header(type)}\n${write(value)}\npos = at + ${size};`,
      })),
  };
}

/** The shortcuts of an int64 that is a number in code, and surely lies within `limit` of zero. */
export function int64AsNumber(limit: number): Pick<FixedShortcut, 'size' | 'canRead' | 'read' | 'write'> {
  const most = Math.floor(limit / 2 ** 32) - 1;
  return {
    size: 8,
    canRead: code`(word = view.getInt32(at + 4, true)) <= ${most} && word >= ${-most}`,
    read: code`word * 4294967296 + view.getUint32(at, true)`,
    write: (value) => code`view.setInt32(at, ${value} | 0, true);
      view.setInt32(at + 4, Math.floor(${value} / 4294967296), true);`,
  };
}
