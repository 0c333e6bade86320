import type { BSONRegExp } from 'bson';
import { quote } from '../errors.js';
import { bsonTagOf, isRegExp } from '../values/recognise.js';
import { fromRegExp, makeBSONRegExp, meansTheSame, toRegExp } from '../values/regexp.js';
import { ElementType } from '../wire/element-type.js';
import { Fault } from '../wire/fault.js';
import type { Codec } from '../codecs/codec.js';
import { scalar } from '../codecs/scalar.js';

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
    throw meansOtherwise(pattern, flags);
  },
});

/** An untyped place can read any pattern back as a `BSONRegExp`, but a field declared as `RegExp` cannot. */
export const declaredRegExpCodec: Codec<RegExp> = {
  ...regExpCodec,
  write(writer, value) {
    if (isRegExp(value)) {
      const { pattern, options } = fromRegExp(value);
      if (!meansTheSame(pattern, options)) throw meansOtherwise(pattern, options);
    }
    return regExpCodec.write(writer, value);
  },
};

function meansOtherwise(pattern: string, flags: string): Fault {
  return new Fault(
    'INVALID_VALUE',
    `JavaScript and MongoDB do not agree on the pattern ${quote(pattern)} with the flags ${quote(flags)}; declare BSONRegExp`,
  );
}

export function bsonRegExpCodec(Wrapper: typeof BSONRegExp): Codec<BSONRegExp> {
  return scalar<BSONRegExp>({
    expected: 'a BSONRegExp',
    type: ElementType.Regex,
    accepts: (value) => bsonTagOf(value) === 'BSONRegExp',
    write: (writer, { pattern, options }) => writer.regex(pattern, options),
    read: (reader) => makeBSONRegExp(Wrapper, reader.cstring(), reader.cstring()),
  });
}
