import type { Contender } from './contender';

const write = (value: unknown) => Buffer.from(JSON.stringify(value));
const read = (bytes: Buffer) => JSON.parse(bytes.toString());

export const json: Contender<Buffer> = {
  name: 'json',
  description:
    'JSON.parse and JSON.stringify, from and to UTF-8: plain objects, ids and dates left as strings',
  map: () => ({
    format: { write, read },
    decode: read,
    encode: write,
    hold: (document) => read(write(document)),
  }),
};
