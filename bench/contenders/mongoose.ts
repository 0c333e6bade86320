import { deserialize, serialize } from 'bson';
import { type Document, Mongoose, Schema } from 'mongoose';
import { release } from '../harness/environment';
import { translator } from '../model/shape';
import type { Contender } from './contender';

export const mongoose: Contender<Uint8Array> = {
  name: 'mongoose',
  description: `bson with ${release('mongoose')}: hydrate and toBSON, with no validation and no connection`,
  map(shape) {
    const offline = new Mongoose({ autoCreate: false, autoIndex: false });
    const Model = offline.model(shape.name, schemaOf(shape) as Schema);
    return {
      decode: (bytes) => Model.hydrate(deserialize(bytes)),
      // `serialize` calls the document's `toBSON`.
      encode: (document: Document) => serialize(document),
      hold: (document) => new Model(document),
      unwrap: (document: Document) => document.toObject(),
    };
  },
};

// Mongoose is told to add nothing of its own: no ids, no version key, no `[]` for a missing array.
export const schemaOf = translator<object>({
  scalars: {
    string: String,
    boolean: Boolean,
    int32: Number,
    double: Number,
    date: Date,
    objectId: Schema.Types.ObjectId,
  },
  array: (element) => ({ type: [element], default: undefined }),
  document: (shape, fields) =>
    new Schema(Object.fromEntries(fields), { _id: '_id' in shape.fields, versionKey: false }),
});
