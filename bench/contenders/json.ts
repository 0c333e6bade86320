import type { Contender } from './contender';

export const json: Contender<string> = {
  name: 'json',
  description: 'JSON.parse and JSON.stringify: plain objects, ids and dates left as strings, no UTF-8 step',
  format: { write: (document) => JSON.stringify(document), read: (text) => JSON.parse(text) },
  map: () => ({
    decode: (text) => JSON.parse(text),
    encode: (value) => JSON.stringify(value),
    hold: (document) => JSON.parse(JSON.stringify(document)),
  }),
};
