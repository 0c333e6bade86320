import { assignmentFailed, constructionFailed, missing } from '../codecs/class/assemble.js';
import { FIRST, keep } from '../codecs/class/kept.js';
import { NO_SLOT } from '../codecs/class/key-table.js';
import type { Field, Layout } from '../codecs/class/layout.js';
import { finishInstance, readField } from '../codecs/class/read.js';
import { noteStray, settleStrays } from '../codecs/class/strays.js';
import type { Codec, Read } from '../codecs/codec.js';
import { readItem } from '../codecs/list.js';
import { ElementType } from '../wire/element-type.js';
import { type Branch, type Code, Scope, code, firstOf, joined } from './code.js';
import { instantiate } from './instantiate.js';
import { fixedShortcutsOf, unwrapped } from './shortcuts.js';
import { keyMatches } from './words.js';

/**
 * The fields are the cases of one switch, in declared order, and each falls through to the next for as
 * long as the keys come in that order. For any other key the switch is entered at the case that its first
 * bytes suggest, and if that is not it, at the one that a full look-up finds.
 */
export function compileReader(layout: Layout, plain: Read<object>): Read<object> | undefined {
  const { fields, keys } = layout;
  const scope = new Scope({
    layout,
    fields,
    keys,
    plain,
    Class: layout.class,
    readField,
    readItem,
    keyEnd,
    likelyLength,
    noteStray,
    settleStrays,
    finishInstance,
    keep,
    missing,
    constructionFailed,
    assignmentFailed,
  });
  const generate = (): Code => code`function read(reader, type) {
    if (type !== ${ElementType.Document}) return plain(reader, type);
    const { bytes, view } = reader;
    const end = reader.open();
    let pos = reader.pos, slot = ${NO_SLOT}, last = ${FIRST}, guessedAt = 0, at = 0, word = 0, strays;
    ${fields.length > 0 && code`let ${joined(fields.map(variable), code`, `)};`}
    elements: for (;;) {
      switch (slot) {
        default:
        ${fields.map((field) => fieldCase(field, scope))}
        last = ${fields.length - 1};
      }
      for (;;) {
        if (pos >= end) break elements;
        if (guessedAt !== pos && (slot = keys.guessAt(bytes, view, (guessedAt = pos))) !== ${NO_SLOT}) break;
        if ((slot = keys.slotAt(bytes, pos, end)) !== ${NO_SLOT}) break;
        strays = noteStray(reader, pos, end, last, strays);
        pos = reader.pos;
      }
    }
    ${finish(layout)}
  }`;
  return instantiate(`reads ${layout.class.name}`, scope, generate);
}

/** The position after an array's key. Nearly all have one to three digits, and a loop costs more than they do. */
function keyEnd(bytes: Uint8Array, at: number): number {
  if (bytes[at] === 0) return at + 1;
  if (bytes[at + 1] === 0) return at + 2;
  if (bytes[at + 2] === 0) return at + 3;
  for (at += 3; bytes[at] !== 0;) at++;
  return at + 1;
}

/** How many items of `itemSize` fill `size` bytes, under the usual keys. Growing an array costs as much as filling it. */
function likelyLength(size: number, itemSize: number): number {
  let length = 0;
  for (let elementSize = itemSize + 3, limit = 10; size > 0; elementSize++, limit *= 10) {
    const count = Math.min(limit - length, Math.ceil(size / elementSize));
    length += count;
    size -= count * elementSize;
  }
  return length;
}

type Store = (value: Code) => Code;

function variable({ slot }: Field): Code {
  return code`value${slot}`;
}

function fieldCase(field: Field, scope: Scope): Code {
  const { slot, keyBytes } = field;
  const value = variable(field);
  const byCodec = code`{
    ${value} = readField(reader, fields[${slot}], pos, end, ${value});
    pos = reader.pos;
  }`;
  // No shortcut takes the type 0, so a key that comes twice goes to `readField`, which refuses it.
  return code`case ${slot}:
    if (!(${keyMatches(keyBytes)})) { if (slot !== ${slot}) last = ${slot - 1}; break; }
    type = ${value} === undefined ? bytes[pos] : 0;
    at = pos + ${1 + keyBytes.length};
    ${firstOf(field.isRead ? shortcuts(field.codec, (read) => code`${value} = ${read};`, code`end`, 1, scope) : [], byCodec)}`;
}

/** Ways to read the value of `type` at `at` and `store` it, leaving `pos` after it. */
function shortcuts(declared: Codec, store: Store, end: Code, depth: number, scope: Scope): Branch[] {
  const codec = unwrapped(declared);
  const fixed = fixedShortcutsOf(codec).map(({ type, size, canRead, read }) => ({
    when: code`type === ${type} && at + ${size} <= ${end}${canRead && code` && ${canRead}`}`,
    run: code`${store(read)}\npos = at + ${size};`,
  }));
  if (fixed.length > 0) return fixed;

  if (codec.shape.kind === 'string') {
    const isFramed = code`(word = view.getInt32(at, true)) > 0 && word <= ${end} - at - 4 && bytes[at + 3 + word] === 0`;
    const run = code`pos = at + 4 + word;\n${store(code`reader.text(at + 4, pos - 1)`)}`;
    return [{ when: code`type === ${ElementType.String} && at + 4 < ${end} && ${isFramed}`, run }];
  }
  const handOver = code`reader.pos = at;\nreader.limit = ${end};`;
  if (codec.shape.kind === 'array') {
    const run = code`${handOver}\n${arrayLoop(codec.shape.element, store, depth, scope)}`;
    return [{ when: code`type === ${ElementType.Array}`, run }];
  }
  // A call from here always has the same target, which a call from `readField` has not.
  const run = code`${handOver}\n${store(code`${scope.ref(codec)}.read(reader, type)`)}\npos = reader.pos;`;
  return [{ when: code`type !== 0 && type !== ${ElementType.Null}`, run }];
}

function arrayLoop(element: Codec, store: Store, depth: number, scope: Scope): Code {
  const [items, count, end] = [code`items${depth}`, code`count${depth}`, code`end${depth}`];
  const fixed = fixedShortcutsOf(unwrapped(element));
  const empty =
    fixed.length === 1 ? code`new Array(likelyLength(${end} - reader.pos, ${fixed[0].size}))` : code`[]`;
  // Each branch pushes for itself: a variable that all of them set would have to box a double.
  const push: Store = (item) => code`${items}[${count}++] = ${item};`;
  const byCodec = code`{
    ${push(code`readItem(reader, ${scope.ref(element)}, pos, ${end})`)}
    pos = reader.pos;
  }`;
  return code`const ${end} = reader.open(), ${items} = ${empty};
    let ${count} = 0;
    for (pos = reader.pos; pos < ${end}; ) {
      at = keyEnd(bytes, pos + 1);
      type = at <= ${end} ? bytes[pos] : 0;
      ${firstOf(shortcuts(element, push, end, depth + 1, scope), byCodec)}
    }
    if (${items}.length > ${count}) ${items}.length = ${count};
    reader.close(${end});
    pos = ${end} + 1;
    ${store(items)}`;
}

function finish(layout: Layout): Code {
  const { fields, tag } = layout;
  const shared = code`return finishInstance(reader, layout, [${joined(fields.map(variable), code`, `)}], strays, end);`;
  if (layout.create !== undefined || layout.hasInline) return shared;
  const required = fields.filter((field) => field.required && field.isRead);
  return code`${layout.hasAliases && code`if (strays !== undefined) ${shared}`}
    ${tag && code`if (typeof ${variable(tag)} === 'object') ${shared}`}
    const kept = strays === undefined ? undefined : settleStrays(reader, layout, strays, end);
    reader.close(end);
    ${required.map((field) => code`if (${variable(field)} === undefined) throw missing(fields[${field.slot}]);`)}
    let instance;
    try {
      instance = new Class();
      ${fields.map(assignment)}
    } catch (error) {
      throw instance === undefined ? constructionFailed(layout, error) : assignmentFailed(layout, fields[slot], error);
    }
    if (kept !== undefined) keep(instance, kept);
    return instance;`;
}

function assignment(field: Field): Code | undefined {
  const { slot, access, schema } = field;
  if (access.set === undefined) return undefined;
  const value = variable(field);
  const store = access.isDirect
    ? code`instance[${schema!.property}] = ${value};`
    : code`fields[${slot}].access.set(instance, ${value});`;
  return code`if (${value} !== undefined) { slot = ${slot}; ${store} }`;
}
