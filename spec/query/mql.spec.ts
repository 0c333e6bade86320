import { BSONRegExp } from 'bson';
import { ParseError, marshal } from 'bson-mapper';
import { mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectStored } from '../support/bytes';
import { expectError } from '../support/errors';
import { JAVA_TOKEN, OPTIONS, TOKEN } from '../support/shop';

describe('mql', () => {
  const at = (value: number) => mql`{ fixed: { a: [1] }, b: { $gt: ${value} } }`;

  it('gives each call its own values', () => {
    expect([at(1), at(2)]).to.deep.equal([
      { fixed: { a: [1] }, b: { $gt: 1 } },
      { fixed: { a: [1] }, b: { $gt: 2 } },
    ]);
  });

  it('shares and freezes the constant parts of a call site', () => {
    const { fixed } = at(1) as any;
    expect(at(2).fixed).to.equal(fixed);
    expect([Object.isFrozen(fixed), Object.isFrozen(fixed.a)]).to.deep.equal([true, true]);
  });

  it("gives a new root each time, to which the driver's cursor may add stages", () => {
    const stages = (): object[] => mql`[{ $limit: 1 }]`;
    stages().push({ $skip: 1 });
    expect(stages()).to.deep.equal([{ $limit: 1 }]);
  });

  it('reads a backslash as the shell does', () => {
    expect(mql`{ a: /\d/, b: "\$1", c: "\n" }`).to.deep.equal({ a: new BSONRegExp('\\d'), b: '$1', c: '\n' });
  });

  it("goes to marshal, which writes bound values by the call's options", () => {
    expectStored(marshal(mql`{ a: ${TOKEN} }`, OPTIONS), { a: JAVA_TOKEN });
  });

  it('refuses an interpolation that is no whole value', () => {
    const partial = { message: 'whole value' };
    expectError(() => mql`{ a: "x${1}" }`, ParseError, { ...partial, line: 1, column: 8 });
    expectError(() => mql`{ a: "${1}" }`, ParseError, partial);
    expectError(() => mql`{ a: /${'x'}/ }`, ParseError, partial);
    expectError(() => mql`{ a: 1 /* ${1} */ }`, ParseError, partial);
    expectError(() => mql`{ ${'a'}: 1 }`, ParseError, { message: 'cannot be a key' });
    expectError(() => mql`{ [${'a'}]: 1 }`, ParseError, { message: 'cannot be a key' });
  });

  it('points to compileQuery for a placeholder and for text in a string', () => {
    expectError(() => mql`{ a: $1 }`, ParseError, { message: 'compileQuery' });
    expectError(() => mql('{ a: 1 }' as never), TypeError, { message: 'compileQuery' });
  });
});
