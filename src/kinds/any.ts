import { FieldType } from '../codecs/field-type.js';

/** The plan has the codec, since any other kind and any user's codec can stand in an untyped place. */
export const any: FieldType<unknown> = new FieldType({ kind: 'any' }, ({ untyped }) => untyped);
