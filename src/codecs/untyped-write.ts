import type { PlainObject } from '../values/recognise.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Planner, Write } from './codec.js';
import { fallbackWrite } from './custom.js';
import { recordCodec } from './dictionary.js';
import { hookWrite } from './hooks.js';
import { int64Codec, writeNumber } from './numbers.js';

export function untypedWrite(planner: Planner): Write {
  const int64s = int64Codec(planner);
  const records = recordCodec(planner.untyped);
  const fallback = fallbackWrite(planner);
  const toBSON = hookWrite('toBSON', 'toBSON', planner);

  const writeObject: Write = (writer, value) => {
    if (!records.accepts(value)) return planner.writerFor(value as object)(writer, value);
    // The driver honours this hook on plain objects too.
    return typeof (value as PlainObject).toBSON === 'function'
      ? toBSON(writer, value)
      : records.write(writer, value);
  };

  return (writer, value) => {
    switch (typeof value) {
      case 'string':
        writer.string(value);
        return ElementType.String;
      case 'number':
        return writeNumber(writer, value);
      case 'boolean':
        writer.byte(value ? 1 : 0);
        return ElementType.Boolean;
      case 'object':
        return value === null ? ElementType.Null : writeObject(writer, value);
      case 'undefined':
        throw new Fault('UNSUPPORTED_TYPE', 'found undefined where it cannot be left out; write null');
      default:
        return int64s.accepts(value) ? int64s.write(writer, value) : fallback(writer, value);
    }
  };
}
