import { serialize } from 'bson';
import { RawDocument, t, unmarshal } from 'bson-mapper';
import { expect } from 'chai';
import fc from 'fast-check';
import { documentOf, hex } from '../support/bytes';
import { holderOf } from '../support/holder';
import { SEEDED } from '../support/random-documents';

const lenient = new TextDecoder('utf-8', { ignoreBOM: true });
const REPLACING = { unicodeDecodeErrorHandler: 'replace' } as const;

function withString(text: Uint8Array) {
  const size = Buffer.alloc(4);
  size.writeInt32LE(text.length + 1);
  return documentOf(`02 7600 ${hex(size)} ${hex(text)} 00`);
}

function expectAsTextDecoder(text: Uint8Array) {
  if (unmarshal(withString(text), REPLACING).v !== lenient.decode(text)) expect.fail(`misread ${hex(text)}`);
}

/** The first and last byte of each range in Unicode's table of well-formed sequences, and their neighbours. */
const EDGES = [
  0, 0x7f, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc0, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf1,
  0xf4, 0xf5, 0xf8,
];

describe('stored text', () => {
  it('gives back every character', () => {
    for (let first = 0; first <= 0x10ffff; first += 0x100) {
      if (first >= 0xd800 && first <= 0xdfff) continue;
      const v = String.fromCodePoint(...Array.from({ length: 0x100 }, (_, index) => first + index));
      if (unmarshal(serialize({ v })).v !== v) expect.fail(`misread the block at ${first.toString(16)}`);
    }
  });

  it('is read as TextDecoder reads it, for four bytes from the edges of the valid ranges', () => {
    for (const a of EDGES)
      for (const b of EDGES)
        for (const c of EDGES) {
          expectAsTextDecoder(Uint8Array.of(a, b, c));
          expectAsTextDecoder(Uint8Array.from(EDGES.flatMap((d) => [a, b, c, d, 0x78])));
        }
  });

  it('is read as TextDecoder reads it, wherever a sequence lies or is cut', () => {
    const piece = fc.oneof(
      fc.constantFrom('x', 'abc', 'é', 'яя', '\0', '語', '😀').map((text) => [...Buffer.from(text)]),
      fc.constantFrom(...EDGES).map((byte) => [byte]),
    );
    // Long text is decoded 4,096 bytes at a time.
    const before = fc.oneof(fc.nat(50), fc.integer({ min: 4080, max: 4100 }));
    fc.assert(
      fc.property(before, fc.array(piece), (length, pieces) =>
        expectAsTextDecoder(Buffer.concat([Buffer.alloc(length, 'x'), Buffer.from(pieces.flat())])),
      ),
      SEEDED,
    );
  });

  it('takes nothing from the bytes after it', () => {
    const cutShort = documentOf('10 61c3 00 a9a9a9a9');
    expect([...new RawDocument(cutShort, REPLACING)].map(([key]) => key)).to.deep.equal(['a\ufffd']);
  });

  it('is whole at every short length, also at the very end of a large document', () => {
    const { Holder } = holderOf([t.string]);
    const ascii = 'abcdefghijklmnopqrstuvwxyz0123456789\x7f\0~';
    for (let length = 0; length <= ascii.length; length++)
      for (const before of ['', 'x'.repeat(20_000)]) {
        const v = [before, ascii.slice(-length), ascii.slice(0, length)];
        expect(unmarshal(serialize({ v }), Holder).v).to.deep.equal(v);
      }
  });
});
