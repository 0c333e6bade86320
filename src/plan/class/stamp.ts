import { type Codec, nonNull } from '../../codecs/codec.js';
import { SchemaError } from '../../errors.js';
import type { FieldOptions } from '../../schema/options.js';
import type { Field } from './layout.js';

export type StampKind = NonNullable<FieldOptions['stamp']>;

/** Refuses a field that could not hold its stamp, or whose stamp one of the `others` has. */
export function checkStamp(kind: StampKind, codec: Codec, others: readonly Field[]): void {
  const [needed, wanted] = kind === 'version' ? ['count', 'an integer'] : ['time', 'a date with a time'];
  if (nonNull(codec).shape.stamps !== needed)
    throw new SchemaError(`the stamp '${kind}' needs ${wanted}, and the field holds ${codec.expected}`);
  const rival = others.find(({ schema }) => schema?.stamp === kind);
  if (rival !== undefined) throw new SchemaError(`${rival.schema!.property} has the stamp '${kind}' already`);
}
