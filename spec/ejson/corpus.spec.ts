import { ParseError, RawDocument, fromEJSON, toEJSON } from 'bson-mapper';
import { expect } from 'chai';
import { fromHex, hex } from '../support/bytes';
import { expectError } from '../support/errors';
import { describeSpecData } from '../support/spec-data';

/** The tokens of JSON text, with each string and number in one spelling. A fraction stays apart from an integer. */
function tokensOf(text: string) {
  const tokens = text.match(/"(?:\\.|[^"\\])*"|[-\w.+]+|\S/g)!;
  const double = (digits: string) => `double ${Object.is(Number(digits), -0) ? '-0' : Number(digits)}`;
  return tokens.map((token, index) => {
    if (token[0] === '"')
      return tokens[index - 2] === '"$numberDouble"' ? double(JSON.parse(token)) : `"${JSON.parse(token)}"`;
    return /^-?\d.*[.eE]/.test(token) ? double(token) : token;
  });
}

describeSpecData('the BSON corpus in Extended JSON', 'bson-corpus', (files) => {
  const parse = (text: string) => fromEJSON(text, RawDocument, { mode: 'canonical' });
  const expectText = (raw: RawDocument, mode: 'canonical' | 'relaxed', text: string) =>
    expect(tokensOf(toEJSON(raw, { mode }))).to.deep.equal(tokensOf(text));

  it('has 728 valid cases and 180 parse errors', () => {
    const count = (kind: string) => files.flatMap(({ data }) => data[kind] ?? []).length;
    expect([count('valid'), count('parseErrors')]).to.deep.equal([728, 180]);
  });

  for (const { name, data } of files) {
    for (const valid of data.valid ?? []) {
      it(`${name}: ${valid.description}`, () => {
        for (const stored of [valid.canonical_bson, valid.degenerate_bson].filter(Boolean)) {
          expectText(new RawDocument(fromHex(stored)), 'canonical', valid.canonical_extjson);
          if (valid.relaxed_extjson)
            expectText(new RawDocument(fromHex(stored)), 'relaxed', valid.relaxed_extjson);
        }
        for (const text of [valid.canonical_extjson, valid.degenerate_extjson].filter(Boolean)) {
          expectText(parse(text), 'canonical', valid.canonical_extjson);
          if (!valid.lossy) expect(hex(parse(text).bytes)).to.equal(valid.canonical_bson.toLowerCase());
        }
        if (valid.relaxed_extjson) expectText(parse(valid.relaxed_extjson), 'relaxed', valid.relaxed_extjson);
      });
    }
    for (const { description, string } of data.parseErrors ?? []) {
      it(`${name} refuses: ${description}`, () => {
        const text = data.bson_type === '0x13' ? JSON.stringify({ d: { $numberDecimal: string } }) : string;
        expectError(() => parse(text), ParseError);
      });
    }
  }
});
