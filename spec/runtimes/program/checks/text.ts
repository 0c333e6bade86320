import { BsonField, t } from 'bson-mapper';
import { check, documentOf, fails, hex, make, same } from '../harness.ts';

class Note {
  @BsonField(t.string, { name: 'clé' }) text = '';
}

// Short and long strings take different paths, and the long ones use the host's own functions.
const LENGTHS = [0, 1, 5, 13, 50, 300, 5000, 40_000];

check('Unicode at every length', ({ maps }) => {
  for (const piece of ['a', 'é', '\u0080', '語', '😀', '\ufeff', '\ufffd', 'a\0é語😀']) {
    for (const text of LENGTHS.map((length) => piece.repeat(length))) {
      maps(make(Note, { text }), { clé: text });
      maps({ '語😀': text }, { '語😀': text });
    }
  }
});

check('lone surrogates are refused', ({ write }) => {
  for (const length of LENGTHS) {
    const text = `${'a'.repeat(length)}\ud800`;
    fails(() => write(make(Note, { text })), { name: 'EncodeError', path: ['clé'] });
  }
});

check('invalid UTF-8 under each handler', ({ read, write }) => {
  for (const length of [1, 200]) {
    const size = (length + 2).toString(16).padStart(2, '0');
    const stored = documentOf(`02 7300 ${size}000000 ${'61'.repeat(length)} ff 00`);
    fails(() => read(stored), { code: 'INVALID_UTF8', path: ['s'] });
    for (const [unicodeDecodeErrorHandler, ending] of [
      ['replace', '\ufffd'],
      ['ignore', ''],
      ['backslashreplace', '\\xff'],
      ['surrogateescape', '\udcff'],
    ] as const) {
      same(read(stored, undefined, { unicodeDecodeErrorHandler }).s, 'a'.repeat(length) + ending);
    }
    const escaped = { s: `${'a'.repeat(length)}\udcff` };
    same(hex(write(escaped, { unicodeDecodeErrorHandler: 'surrogateescape' })), hex(stored));
  }
});

check('awkward keys are plain data', ({ maps, read, write }) => {
  const map = new Map(['b', '10', '__proto__', 'a.b'].map((key) => [key, 1]));
  same(read(write(map), undefined, { documentClass: Map }), map);
  maps(JSON.parse('{"__proto__":{"a":1}}'), new Map([['__proto__', { a: 1 }]]));
});
