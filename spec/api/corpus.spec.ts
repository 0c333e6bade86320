import { DecodeError, validate } from 'bson-mapper';
import { expect } from 'chai';
import { classWith } from '../support/box';
import { fromHex, hex } from '../support/bytes';
import { onBothEngines } from '../support/engines';
import { expectError } from '../support/errors';
import { describeSpecData } from '../support/spec-data';

const EXACT = { exactTypes: true, documentClass: Map, datetimeConversion: 'datetime_auto' };

describeSpecData('the BSON corpus', 'bson-corpus', (files) => {
  const casesOf = (kind: string) =>
    files.flatMap(({ name, data }) =>
      (data[kind] ?? []).map((test) => ({ ...test, title: `${name}: ${test.description}` })),
    );
  const valid = casesOf('valid');
  const degenerate = valid.filter((test) => test.degenerate_bson);
  const malformed = casesOf('decodeErrors');

  it('has all its cases', () => {
    expect([valid.length, degenerate.length, malformed.length]).to.deep.equal([728, 4, 75]);
  });

  it('validates every valid case', () => {
    for (const { canonical_bson, title } of valid)
      expect(() => validate(fromHex(canonical_bson)), title).not.to.throw();
  });

  for (const { bson, title } of malformed) {
    it(`validate refuses ${title}`, () => void expectError(() => validate(fromHex(bson)), DecodeError));
  }

  onBothEngines('cases', ({ read, write }) => {
    const Keeper = classWith({});

    for (const { canonical_bson, title } of valid) {
      it(`writes back ${title}`, () => {
        const bytes = fromHex(canonical_bson);
        expect(hex(write(read(bytes, undefined, EXACT), EXACT))).to.equal(hex(bytes));
        expect(hex(write(read(bytes, Keeper))), 'as unknown fields').to.equal(hex(bytes));
      });
    }

    for (const { degenerate_bson, canonical_bson, title } of degenerate) {
      it(`makes canonical ${title}`, () => {
        const document = read(fromHex(degenerate_bson), undefined, EXACT);
        expect(hex(write(document, EXACT))).to.equal(canonical_bson.toLowerCase());
      });
    }

    for (const { bson, title } of malformed) {
      it(`refuses ${title}`, () => {
        const bytes = fromHex(bson);
        expectError(() => read(bytes), DecodeError);
        expectError(() => read(bytes, undefined, EXACT), DecodeError);
        expectError(() => read(bytes, Keeper), DecodeError);
        expectError(() => read(bytes, Keeper, { unknownFields: 'ignore' }), DecodeError);
      });
    }
  });
});
