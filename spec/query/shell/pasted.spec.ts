import { install } from '@sinonjs/fake-timers';
import { BSONRegExp, Code, serialize } from 'bson';
import { ParseError } from 'bson-mapper';
import { compileQuery, mql } from 'bson-mapper/query';
import { expect } from 'chai';
import { expectStored } from '../../support/bytes';
import { expectError } from '../../support/errors';

describe('pasted queries', () => {
  const FUNCTION = 'function () { return /}/.test(this.a) && this.b.replace(/(x)/, "$1") == RegExp.$1 }';
  const VALUES: [string, unknown][] = [
    ['60*60*1000', 3_600_000],
    ['5/3963.2', 5 / 3963.2],
    ['2 + 3 * -(4 - 1) % 5', -2],
    ['2 ** 3 ** 2', 512],
    ['1.5 * 2', 3],
    ['30 * 86400000', 2_592_000_000],
    ['1 / 0', Infinity],
    ['NumberLong(2 * 1024)', 2048n],
    ['new Date(1709631000 * 1000)', new Date('2024-03-05T09:30:00Z')],
    [`'a\\n' + "b" + \`c\``, 'a\nbc'],
    // The shell hands a RegExp to the driver, so the driver says what its flags mean.
    ['/x/gi', /x/gi],
    ['/x/dmy', /x/dmy],
    ['RegExp("x", "g")', /x/g],
    ['/x/gs', new BSONRegExp('x', 's')],
    [FUNCTION, new Code(FUNCTION)],
    ['(a, b) => a + b', new Code('(a, b) => a + b')],
    ['Code(function () { return k }, { k: 1 })', new Code('function () { return k }', { k: 1 })],
  ];
  for (const [text, a] of VALUES)
    it(`reads ${text}`, () => expectStored(serialize(compileQuery(`{ a: ${text} }`).bind()), { a }));

  it('takes the time at each bind', () => {
    const query = compileQuery('{ a: new Date(Date.now() - 86400000), b: new Date().getTime() / 1000 }');
    const clock = install({ now: new Date('2024-03-05'), toFake: ['Date'] });
    try {
      expect(query.bind()).to.deep.equal({ a: new Date('2024-03-04'), b: 1_709_596_800 });
      clock.setSystemTime(new Date('2024-03-06'));
      expect(query.bind()).to.deep.equal({ a: new Date('2024-03-05'), b: 1_709_683_200 });
    } finally {
      clock.uninstall();
    }
  });

  const MISTAKES: [string, number, string][] = [
    ['db.c.find({ a: 1 })', 1, 'paste only the argument'],
    ['db.getCollection("c").find({}).limit(1);', 1, 'paste only the argument'],
    ['{ a: 1 + b }', 10, 'only numbers'],
    ['{ a: 1 + "1" }', 10, 'only numbers'],
    ['{ a: 2 * $1 }', 10, 'only numbers'],
    ['{ a: 2 * Math.random() }', 10, 'only numbers'],
    ['{ a: 1 << 2 }', 6, 'of the operators'],
    ['{ a: typeof 1 }', 6, 'of the operators'],
    ['{ a: 9007199254740993 + 1 }', 6, 'may round'],
    ['{ a: BSONRegExp("x", "g") }', 6, 'flags'],
    ['{ $where: "this.a == " + $1 }', 26, 'a part of a string'],
    ['{ $where: "this.a == " + "$1" }', 26, 'a part of a string'],
    ['{ b: $1, $where: function () { return this.a[$1] } }', 46, 'cannot enter code'],
    ['{ $where: () => `${$1}` }', 20, 'cannot enter code'],
  ];
  for (const [text, column, message] of MISTAKES)
    it(`refuses ${text}`, () => void expectError(() => compileQuery(text), ParseError, { column, message }));

  it('lets no interpolation into a function', () => {
    expectError(() => mql`{ $where: function () { return ${1} } }`, ParseError, {
      message: 'cannot enter code',
    });
    expectError(() => mql`{ $where: function () { return "${1}" } }`, ParseError, { message: 'a function' });
  });

  it('refuses a calculation of more than 200 levels', () => {
    expect(compileQuery(`{ a: 1${'+1'.repeat(200)} }`).bind()).to.deep.equal({ a: 201 });
    for (const count of [201, 100_000])
      expectError(() => compileQuery(`{ a: 1${'+1'.repeat(count)} }`), ParseError, { code: 'MAX_DEPTH' });
  });
});
