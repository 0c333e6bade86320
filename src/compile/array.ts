import { type Code, Scope, code, firstOf } from '../codecs/code.js';
import { type Codec, type Read, type Write, unwrapped } from '../codecs/codec.js';
import { readItem, writeItem } from '../kinds/list.js';
import { ElementType } from '../wire/element-type.js';
import { within } from '../wire/fault.js';
import { instantiate } from './instantiate.js';
import { instantiateReader, readShortcuts } from './reading.js';
import { lend, writeShortcuts } from './writing.js';

/** A type byte, ten digits and a zero. */
const MAX_INDEX_HEADER = 12;

export function compileArrayReader<T>(element: Codec, plain: Read<T>): Read<T> | undefined {
  const size = unwrapped(element).shape.shortcuts?.size;
  const empty = size ? code`new Array(likelyLength(end - pos, ${size}))` : code`[]`;
  const byCodec = code`{
    ${push(code`readItem(reader, element, pos, end)`)}
    pos = reader.pos;
  }`;
  const body = (scope: Scope): Code => code`const items = ${empty};
    let count = 0;
    while (pos < end) {
      at = keyEnd(bytes, pos + 1);
      type = at <= end ? bytes[pos] : 0;
      ${firstOf(readShortcuts(element, push, scope), byCodec)}
    }
    if (items.length > count) items.length = count;
    reader.close(end);
    return items;`;
  const label = `reads an array, each item ${element.expected}`;
  const names = { element, readItem, keyEnd, likelyLength };
  return instantiateReader({ label, type: ElementType.Array, plain, names, body });
}

/** Each branch pushes for itself: a variable that all of them set would have to box a double. */
function push(item: Code): Code {
  return code`items[count++] = ${item};`;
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

export function compileArrayWriter(element: Codec, plain: Write): Write | undefined {
  const scope = new Scope({ element, plain, writeItem, within });
  const header = (type: number): Code => code`view.setUint8(pos, ${type});\nat = writer.indexAt(pos, index);`;
  const place = { value: code`item`, headerSize: MAX_INDEX_HEADER, header };
  const byCodec = code`{\n${lend(code`writeItem(writer, element, index, item);`)}\n}`;
  const generate = (): Code => code`function write(writer, items) {
    if (!Array.isArray(items)) return plain(writer, items);
    const start = writer.open();
    let { pos, view } = writer, index = 0, at = 0, time = 0;
    try {
      for (; index < items.length; index++) {
        const item = items[index];
        ${firstOf(writeShortcuts(element, place, scope), byCodec)}
      }
    } catch (error) {
      throw within(error, items, index);
    }
    writer.pos = pos;
    writer.close(start);
    return ${ElementType.Array};
  }`;
  return instantiate(`writes an array, each item ${element.expected}`, scope, generate);
}
