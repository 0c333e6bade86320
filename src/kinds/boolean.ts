import { type Code, code } from '../codecs/code.js';
import { FieldType } from '../codecs/field-type.js';
import { scalar } from '../codecs/scalar.js';
import { fixedShortcuts } from '../codecs/shortcuts.js';
import { asItIs } from '../codecs/spelling.js';
import { ElementType } from '../wire/element-type.js';
import { printBoolean } from '../wire/json-text.js';

const isBoolean = (value: Code): Code => code`typeof ${value} === 'boolean'`;

const codec = scalar<boolean>({
  expected: 'a boolean',
  type: ElementType.Boolean,
  accepts: (value) => typeof value === 'boolean',
  write: (writer, value) => writer.byte(value ? 1 : 0),
  read: (reader) => reader.boolean(),
  inCode: 'boolean',
  json: asItIs('boolean'),
  isVerbatim: () => true,
  shortcuts: {
    ...fixedShortcuts({
      type: ElementType.Boolean,
      size: 1,
      canRead: code`bytes[at] <= 1`,
      read: code`bytes[at] === 1`,
      canWrite: isBoolean,
      write: (value) => code`view.setUint8(at, ${value} ? 1 : 0);`,
    }),
    isJson: isBoolean,
    print: (reader, type, writer) => type === ElementType.Boolean && printBoolean(writer, reader.boolean()),
  },
});

export const boolean: FieldType<boolean> = new FieldType({ kind: 'boolean' }, () => codec);
