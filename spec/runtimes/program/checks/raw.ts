import { serialize } from 'bson';
import { BsonField, RawDocument, type RawValue, t } from 'bson-mapper';
import { check, hex, same } from '../harness.ts';

const stored = serialize({ name: 'Zoë', lines: [{ quantity: 2n }] });

check('raw views', ({ options }) => {
  const raw = new RawDocument(stored, options());
  same(raw.lookup('lines', 0, 'quantity')?.unmarshal(t.int32), 2);
  same(raw.get('missing'), undefined);
  same(
    Array.from(raw, ([key, value]) => `${key} ${value.type}`),
    ['name string', 'lines array'],
  );
  same(raw.clone().equals(raw), true);
  same(raw.unmarshal(), { name: 'Zoë', lines: [{ quantity: 2n }] });
});

check('raw values are written verbatim', ({ read, write }) => {
  class Envelope {
    @BsonField(t.string) name = '';
    @BsonField(t.raw) lines?: RawValue;
  }
  same(hex(write(read(stored, Envelope))), hex(stored));
  const raw = read(stored, undefined, { documentClass: RawDocument });
  same(hex(write({ raw })), hex(serialize({ raw: { name: 'Zoë', lines: [{ quantity: 2n }] } })));
});
