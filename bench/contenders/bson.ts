import { deserialize, serialize } from 'bson';
import { release } from '../harness/environment';
import type { Contender } from './contender';

export const bson: Contender<Uint8Array> = {
  name: 'bson',
  description: `${release('bson')} on plain objects: no classes and no schema`,
  map: () => ({
    decode: (bytes) => deserialize(bytes),
    encode: (document) => serialize(document),
    hold: (document) => document,
  }),
};
