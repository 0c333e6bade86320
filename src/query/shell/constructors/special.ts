import { BSONRegExp, BSONSymbol, Code, MaxKey, MinKey } from 'bson';
import { isDocument } from '../../../values/document.js';
import { makeBSONRegExp } from '../../../values/regexp.js';
import { type Constructors, text, wrong } from './arguments.js';

function regex(pattern: unknown, flags?: unknown): BSONRegExp {
  if (pattern instanceof BSONRegExp) return regex(pattern.pattern, flags ?? pattern.options);
  const source = text(pattern);
  if (source.includes('\0') || !source.isWellFormed())
    throw wrong('a pattern without NUL or a lone surrogate', source);
  const options = [...text(flags ?? '')].toSorted().join('');
  if (!/^i?l?m?s?u?x?$/.test(options))
    throw wrong("flags that MongoDB's patterns have, such as i, m, s or x", flags);
  return makeBSONRegExp(BSONRegExp, source, options);
}

/** The shell sends JavaScript's `g` as `s`, prints `s` as `g`, and leaves out `d` and `y`. */
function javaScriptRegex(pattern: unknown, flags?: unknown): BSONRegExp {
  if (typeof flags !== 'string') return regex(pattern, flags);
  return regex(pattern, flags.replace('g', flags.includes('s') ? '' : 's').replaceAll(/[dy]/g, ''));
}

function code(source: unknown = '', scope?: unknown): Code {
  if (scope !== undefined && !isDocument(scope)) throw wrong('a document as scope', scope);
  return new Code(source instanceof Code ? source.code : text(source), scope);
}

export const SPECIAL: Constructors = {
  MinKey: { arity: [0, 0], make: () => new MinKey() },
  MaxKey: { arity: [0, 0], make: () => new MaxKey() },
  RegExp: { arity: [1, 2], make: javaScriptRegex },
  BSONRegExp: { arity: [1, 2], make: regex },
  'BSONSymbol Symbol': { arity: [1, 1], make: (value) => new BSONSymbol(text(value)) },
  Code: { arity: [0, 2], make: code },
};
