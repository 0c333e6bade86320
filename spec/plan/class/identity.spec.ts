import { marshal, t, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import { classWith } from '../../support/box';
import { fromHex, hex } from '../../support/bytes';

describe('an _id that is a document', () => {
  const Keyed = classWith({ _id: classWith({ a: [t.nullable(t.int32)] }) });
  /** `{ _id: { a: [null] } }`, with another byte for the item's key. */
  const stored = (key: string) =>
    fromHex(`1a000000 03 5f696400 10000000 04 6100 08000000 0a ${key}00 00 00 00`);
  const rewritten = (key: string) => hex(marshal(unmarshal<object>(stored(key), Keyed)));

  it('is written in the bytes that it was read from', () => {
    expect(rewritten('78')).to.equal(hex(stored('78')));
  });

  it('unless a key in them is not UTF-8', () => {
    expect(rewritten('d7')).to.equal(hex(stored('30')));
  });
});
