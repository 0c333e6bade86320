import { Type, types } from 'avsc';
import { type Document, ObjectId } from 'bson';
import { Packr } from 'msgpackr';
import { release } from '../harness/environment';
import { type Shape, translator } from '../model/shape';
import type { Contender, Mapping } from './contender';

// These write formats of their own, into which no key goes. Neither has a type for an ObjectId, so ids are hex strings.

function withHexIds(value: any): any {
  if (value instanceof ObjectId) return value.toHexString();
  if (Array.isArray(value)) return value.map(withHexIds);
  if (value.constructor !== Object) return value;
  return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withHexIds(part)]));
}

/** A copy with flat strings, as the other contenders are given. */
const held = (document: Document): Document => structuredClone(withHexIds(document));

/** Nothing else reads such a format, so its writer is checked by its own reader. */
function ownFormat(codec: Omit<Mapping<Buffer>, 'format'>): Mapping<Buffer> {
  const write = (document: Document) => Buffer.from(codec.encode(held(document)));
  return { ...codec, format: { write, read: (bytes) => structuredClone(codec.decode(bytes)) as Document } };
}

export const msgpackr: Contender<Buffer> = {
  name: 'msgpackr',
  description: `${release('msgpackr')} with shared records, in its own format: plain objects, ids as strings, no schema`,
  map() {
    const packr = new Packr({ structures: [] });
    return ownFormat({
      decode: (bytes) => packr.unpack(bytes),
      encode: (value) => packr.pack(value),
      hold: held,
    });
  },
};

export const avsc: Contender<Buffer> = {
  name: 'avsc',
  description: `${release('avsc')}, in Avro: its generated records, ids as strings`,
  map(shape) {
    const type = avroTypeOf(shape);
    return ownFormat({
      decode: (bytes) => type.fromBuffer(bytes),
      encode: (value) => type.toBuffer(value),
      hold: (document) => type.fromBuffer(type.toBuffer(held(document))),
    });
  },
};

class DateType extends types.LogicalType {
  override _fromValue(time: number) {
    return new Date(time);
  }

  override _toValue(date: unknown) {
    return date instanceof Date ? date.getTime() : undefined;
  }
}

function avroTypeOf(root: Shape): Type {
  const date = Type.forSchema({ type: 'long', logicalType: 'date' } as never, {
    logicalTypes: { date: DateType },
  });
  return translator<any>({
    scalars: {
      string: 'string',
      boolean: 'boolean',
      int32: 'int',
      double: 'double',
      date,
      objectId: 'string',
    },
    array: (items) => ({ type: 'array', items }),
    document: ({ name, sparse }, fields) =>
      Type.forSchema({
        type: 'record',
        name,
        fields: fields.map(([key, type]) =>
          sparse ? { name: key, type: ['null', type], default: null } : { name: key, type },
        ),
      }),
  })(root);
}
