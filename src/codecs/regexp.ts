import type { BSONRegExp } from 'bson';
import { quote } from '../errors.js';
import { bsonTagOf, isRegExp } from '../values/recognise.js';
import { fromRegExp, makeBSONRegExp, toRegExp } from '../values/regexp.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Codec } from './codec.js';
import { scalar } from './scalar.js';

export const regExpCodec: Codec<RegExp> = scalar<RegExp>({
  expected: 'a RegExp',
  type: ElementType.Regex,
  accepts: isRegExp,
  write(writer, value) {
    const { pattern, options } = fromRegExp(value);
    writer.regex(pattern, options);
  },
  read(reader) {
    const pattern = reader.cstring();
    const flags = reader.cstring();
    const regexp = toRegExp(pattern, flags);
    if (regexp !== undefined) return regexp;
    throw new Fault(
      'INVALID_VALUE',
      `no RegExp means the same as the pattern ${quote(pattern)} with the flags ${quote(flags)}; declare BSONRegExp`,
    );
  },
});

export function bsonRegExpCodec(Wrapper: typeof BSONRegExp): Codec<BSONRegExp> {
  return scalar<BSONRegExp>({
    expected: 'a BSONRegExp',
    type: ElementType.Regex,
    accepts: (value) => bsonTagOf(value) === 'BSONRegExp',
    write: (writer, { pattern, options }) => writer.regex(pattern, options),
    read: (reader) => makeBSONRegExp(Wrapper, reader.cstring(), reader.cstring()),
  });
}
