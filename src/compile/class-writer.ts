import { FIRST, LAST } from '../plan/class/kept.js';
import type { Field, Layout, Member } from '../plan/class/layout.js';
import { Extras, writeField } from '../plan/class/write.js';
import type { Write } from '../codecs/codec.js';
import { ElementType } from '../wire/element-type.js';
import { within } from '../wire/fault.js';
import { type Code, Scope, code, firstOf } from '../codecs/code.js';
import { instanceScope, ownInstanceOr } from './instance.js';
import { instantiate } from './instantiate.js';
import { storeHeader } from './words.js';
import { lend, writeShortcuts } from './writing.js';

export function compileClassWriter(layout: Layout, plain: Write): Write | undefined {
  const { members, hasInline } = layout;
  const scope = new Scope({
    layout,
    members,
    plain,
    ...instanceScope(layout),
    keys: members.map((member) => (member.kind === 'field' ? member.key : undefined)),
    writeField,
    within,
    Extras,
  });
  const generate = (): Code => code`function write(writer, instance) {
    if (typeof instance !== 'object' || instance === null) return plain(writer, instance);
    ${ownInstanceOr(code`plain(writer, instance)`)}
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
  const write = firstOf(writeShortcuts(codec, { value, headerSize, header }, scope), byCodec);
  if (required) return write;
  return code`if (${value} !== undefined${isEmpty && code` && !${scope.ref(isEmpty)}(${value})`}) {\n${write}\n}`;
}
