import { ElementType } from '../wire/element-type.js';
import type { Codec, Planner } from './codec.js';
import { objectIdStringCodec } from './object-id.js';
import { scalar } from './scalar.js';

export const booleanCodec: Codec<boolean> = scalar<boolean>({
  kind: 'boolean',
  expected: 'a boolean',
  type: ElementType.Boolean,
  accepts: (value) => typeof value === 'boolean',
  write: (writer, value) => writer.byte(value ? 1 : 0),
  read: (reader) => reader.boolean(),
});

const strictString = scalar<string>({
  kind: 'string',
  expected: 'a string',
  type: ElementType.String,
  accepts: (value) => typeof value === 'string',
  write: (writer, value) => writer.string(value),
  read: (reader) => reader.string(),
});

const stringOrHex: Codec<string> = {
  ...strictString,
  read: (reader, type) =>
    (type === ElementType.ObjectId ? objectIdStringCodec : strictString).read(reader, type),
};

export function stringCodec({ options }: Planner): Codec<string> {
  return options.objectIdAsHex ? stringOrHex : strictString;
}
