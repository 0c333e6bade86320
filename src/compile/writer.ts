import { FIRST, KEPT, LAST, keptOutside } from '../codecs/class/kept.js';
import type { Field, Layout, Member } from '../codecs/class/layout.js';
import { Extras, writeField } from '../codecs/class/write.js';
import type { Codec, Write } from '../codecs/codec.js';
import { writeItem } from '../codecs/list.js';
import { ElementType } from '../wire/element-type.js';
import { within } from '../wire/fault.js';
import { type Branch, type Code, Scope, code, firstOf } from './code.js';
import { instantiate } from './instantiate.js';
import { fixedShortcutsOf, unwrapped } from './shortcuts.js';
import { storeHeader } from './words.js';

/** Where a value is written: after a key, or after an array's index. */
interface Place {
  readonly value: Code;
  /** The most that the type byte and the key can take. */
  readonly headerSize: number;
  /** Stores them at `pos`, and sets `at` to where the value begins. */
  header(type: number): Code;
}

/** A type byte, ten digits and a zero. */
const MAX_INDEX_HEADER = 12;

/** Generated code keeps the position to itself, and lends it out for a call that may grow the buffer. */
function lend(statement: Code): Code {
  return code`writer.pos = pos;\n${statement}\npos = writer.pos;\nview = writer.view;`;
}

export function compileWriter(layout: Layout, plain: Write): Write | undefined {
  const { members, hasInline } = layout;
  const scope = new Scope({
    layout,
    members,
    plain,
    prototype: layout.class.prototype,
    keys: members.map((member) => (member.kind === 'field' ? member.key : undefined)),
    writeField,
    writeItem,
    within,
    Extras,
    KEPT,
    keptOutside,
  });
  const generate = (): Code => code`function write(writer, instance) {
    if (typeof instance !== 'object' || instance === null) return plain(writer, instance);
    const kept = instance[KEPT] ?? keptOutside(instance);
    if (Object.getPrototypeOf(instance) !== prototype) return plain(writer, instance);
    if (kept !== undefined && !kept.isAtEdgesOf(layout)) return plain(writer, instance);
    ${hasInline && code`const extras = new Extras(layout, kept);`}
    const start = writer.open();
    kept?.writeAfter(writer, ${FIRST});
    let { pos, view } = writer, member = 0, at = 0, time = 0;
    try {
      ${members.map((member, index) => memberCode(member, index, scope))}
    } catch (error) {
      throw within(error, instance, keys[member]);
    }
    writer.pos = pos;
    ${hasInline ? code`extras.finish(writer, start);` : code`kept?.writeAfter(writer, ${LAST});`}
    writer.close(start);
    return ${ElementType.Document};
  }`;
  return instantiate(`writes ${layout.class.name}`, scope, generate);
}

function memberCode(member: Member, index: number, scope: Scope): Code {
  const value = code`value${index}`;
  const get = member.access.isDirect
    ? code`instance[${member.schema!.property}]`
    : code`members[${index}].access.get(instance)`;
  const write =
    member.kind === 'field'
      ? fieldCode(member, code`members[${index}]`, value, scope)
      : lend(code`extras.inline(writer, members[${index}], ${value});`);
  return code`member = ${index};\nconst ${value} = ${get};\n${write}`;
}

function fieldCode(
  { codec, keyBytes, required, isEmpty }: Field,
  field: Code,
  value: Code,
  scope: Scope,
): Code {
  const headerSize = 1 + keyBytes.length;
  const header = (type: number): Code => code`${storeHeader(type, keyBytes)}\nat = pos + ${headerSize};`;
  const byCodec = code`{\n${lend(code`writeField(writer, ${field}, ${value});`)}\n}`;
  const write = firstOf(shortcuts(codec, { value, headerSize, header }, 1, scope), byCodec);
  if (required) return write;
  return code`if (${value} !== undefined${isEmpty && code` && !${scope.ref(isEmpty)}(${value})`}) {\n${write}\n}`;
}

/** Ways to write a whole element at `pos`, leaving `pos` after it. */
function shortcuts(
  declared: Codec,
  { value, headerSize, header }: Place,
  depth: number,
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
  if (codec.shape.kind === 'array') {
    const run = code`${header(ElementType.Array)}\n${arrayLoop(codec.shape.element, value, depth, scope)}`;
    return [{ when: code`${hasRoom(0)} && Array.isArray(${value})`, run }];
  }
  // A call from here always has the same target, which a call from `writeField` has not.
  const run = code`${header(0)}
    writer.pos = at;
    const type = ${scope.ref(codec)}.write(writer, ${value});
    view = writer.view;
    view.setUint8(pos, type);
    pos = writer.pos;`;
  return [{ when: code`${hasRoom(0)} && ${value} !== null && ${value} !== undefined`, run }];
}

function arrayLoop(element: Codec, items: Code, depth: number, scope: Scope): Code {
  const [start, index, value] = [code`start${depth}`, code`index${depth}`, code`item${depth}`];
  const header = (type: number): Code =>
    code`view.setUint8(pos, ${type});\nat = writer.indexAt(pos, ${index});`;
  const byCodec = code`{\n${lend(code`writeItem(writer, ${scope.ref(element)}, ${index}, ${value});`)}\n}`;
  return code`pos = at;
    ${lend(code`const ${start} = writer.open();`)}
    let ${index} = 0;
    try {
      for (; ${index} < ${items}.length; ${index}++) {
        const ${value} = ${items}[${index}];
        ${firstOf(shortcuts(element, { value, headerSize: MAX_INDEX_HEADER, header }, depth + 1, scope), byCodec)}
      }
    } catch (error) {
      throw within(error, ${items}, ${index});
    }
    ${lend(code`writer.close(${start});`)}`;
}
