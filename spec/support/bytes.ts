import { serialize } from 'bson';
import { expect } from 'chai';

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

/** Spaces may set the parts apart. */
export const fromHex = (digits: string) => Buffer.from(digits.replaceAll(/\s/g, ''), 'hex');

/** A document from its elements in hex, for what `bson` cannot write. */
export function documentOf(...elements: string[]) {
  const bytes = fromHex(`00000000 ${elements.join('')} 00`);
  bytes.writeInt32LE(bytes.length);
  return bytes;
}

/** The expected bytes are those that `bson` writes for `document`. */
export function expectStored(bytes: Uint8Array, document: object) {
  expect(hex(bytes)).to.equal(hex(serialize(document)));
}
