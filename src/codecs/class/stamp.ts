import { SchemaError } from '../../errors.js';
import type { FieldOptions } from '../../schema/options.js';
import { type Codec, type Shape, nonNull } from '../codec.js';
import type { Field } from './layout.js';

export type StampKind = NonNullable<FieldOptions['stamp']>;

const INSTANTS: readonly Shape['kind'][] = ['date', 'datetime', 'instant', 'zonedDateTime', 'plainDateTime'];
const INTEGERS: readonly Shape['kind'][] = ['int32', 'int64', 'int64Number', 'long', 'number'];

/** Refuses a field that could not hold its stamp, or whose stamp one of the `others` has. */
export function checkStamp(kind: StampKind, codec: Codec, others: readonly Field[]): void {
  const [kinds, wanted] = kind === 'version' ? [INTEGERS, 'an integer'] : [INSTANTS, 'a date with a time'];
  if (!kinds.includes(nonNull(codec).shape.kind))
    throw new SchemaError(`the stamp '${kind}' needs ${wanted}, and the field holds ${codec.expected}`);
  const rival = others.find(({ schema }) => schema?.stamp === kind);
  if (rival !== undefined) throw new SchemaError(`${rival.schema!.property} has the stamp '${kind}' already`);
}
