import type { Discriminator } from '../../schema/options.js';
import type { Schema } from '../../schema/schema.js';
import { nameOf } from '../../values/class.js';
import { describe, literal } from '../../values/describe.js';
import { ElementType } from '../../wire/element-type.js';
import { Fault } from '../../wire/fault.js';
import type { Codec } from '../../codecs/codec.js';
import { enumCodec } from '../../kinds/enum.js';
import { readVerbatim } from '../../kinds/raw.js';
import type { PropertyAccess } from './access.js';

/** The array of tags that C# stores for a class and its bases, as read. Queries there rely on all of it. */
export class TagList {
  constructor(
    readonly bytes: Uint8Array,
    readonly own: Discriminator | undefined,
  ) {}
}

/** The tag is written whether or not a property holds it. */
export function tagAccess(
  tag: Discriminator | undefined,
  property: PropertyAccess | undefined,
): PropertyAccess {
  return { get: (instance) => property?.get(instance) ?? tag, set: property?.set, isDirect: false };
}

/** The hierarchy has chosen the class by its tag before this reads it. */
export function tagCodec({ class: type, discriminator: tag }: Schema): Codec {
  const codec = enumCodec(tag === undefined ? [] : [tag]);
  return {
    ...codec,
    write(writer, value) {
      if (value === tag) return codec.write(writer, value);
      const own = tag === undefined ? 'has no discriminator' : `has the discriminator ${literal(tag)}`;
      throw new Fault(
        'UNKNOWN_DISCRIMINATOR',
        `${nameOf(type)} ${own}, so ${describe(value)} would not read back as it`,
      );
    },
    read: (reader, stored) =>
      stored === ElementType.Array
        ? new TagList(readVerbatim(reader, stored), tag)
        : codec.read(reader, stored),
  };
}
