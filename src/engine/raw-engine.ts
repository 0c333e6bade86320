import { readInstance } from '../codecs/class/read.js';
import type { Read } from '../codecs/codec.js';
import { wrongType } from '../codecs/mismatch.js';
import { nullableCodec } from '../codecs/nullable.js';
import { printValue } from '../ejson/print.js';
import { DecodeError } from '../errors.js';
import { bindEngine } from '../raw/binding.js';
import { classOf, nameOf } from '../values/class.js';
import { ElementType } from '../wire/element-type.js';
import { toEncodeError } from '../wire/report.js';
import { decode, decodeDocument } from './decode.js';
import { encodeValue } from './encode.js';
import { planFor } from './plans.js';

const MAX_PRINTED = 10_000;

// Without an export the bundler takes this file for CommonJS, and makes every constant that it reaches a variable.
// oxlint-disable-next-line typescript/no-useless-empty-export
export {};

bindEngine({
  encode(value, spec, options) {
    const plan = planFor(options);
    try {
      const codec = spec === undefined ? plan.untyped : plan.rootCodec(spec);
      // As in a field, null stays null.
      return encodeValue(plan, value === null ? nullableCodec(codec, plan) : codec, value);
    } catch (error) {
      throw toEncodeError(error);
    }
  },

  decodeValue({ type, bytes }, spec, options) {
    const plan = planFor(options);
    if (spec === undefined) return decode(plan, plan.untyped, bytes, type);
    const codec = plan.rootCodec(spec);
    return decode(plan, type === ElementType.Null ? nullableCodec(codec, plan) : codec, bytes, type);
  },

  decodeDocument: (bytes, spec, options) => decodeDocument(planFor(options), bytes, spec),

  decodeInto({ type, bytes }, instance, options) {
    const plan = planFor(options);
    const layout = plan.schemaCodec(classOf(instance)).layout();
    const read: Read = (reader) => {
      if (type !== ElementType.Document)
        throw wrongType(`a document for ${nameOf(layout.class)}`, reader, type);
      return readInstance(reader, layout, instance);
    };
    decode(plan, { read }, bytes, type);
  },

  print({ type, bytes }) {
    const plan = planFor({ unicodeDecodeErrorHandler: 'backslashreplace', maxSize: 2 ** 31 - 1 });
    const read: Read = (reader) => printValue(reader, type, 'relaxed');
    try {
      const text = decode(plan, { read }, bytes, type) as string;
      return text.length > MAX_PRINTED ? `${text.slice(0, MAX_PRINTED)}… (${bytes.length} bytes)` : text;
    } catch (error) {
      if (error instanceof DecodeError) return `<${error.message}>`;
      throw error;
    }
  },
});
