import { serialize } from 'bson';
import { BsonField, t, validate } from 'bson-mapper';
import { check, fails, make } from '../harness.ts';

class Line {
  @BsonField(t.int32, { required: true }) quantity = 1;
}

class Order {
  @BsonField([Line]) lines: Line[] = [];
}

check('errors name their path', ({ read, write }) => {
  const path = ['lines', 0, 'quantity'];
  const order = make(Order, { lines: [make(Line, { quantity: 1.5 })] });
  fails(() => write(order), { name: 'EncodeError', code: 'INEXACT', path });
  const stored = serialize({ _id: 7, lines: [{ quantity: '1' }] });
  fails(() => read(stored, Order), { name: 'DecodeError', code: 'TYPE_MISMATCH', path, documentId: 7 });
  fails(() => read(serialize({ lines: [{}] }), Order), { code: 'REQUIRED', path });
});

check('a field without a type', ({ write }) => {
  class Vague {
    @BsonField() value: unknown;
  }
  fails(() => write(new Vague()), { name: 'SchemaError' });
});

check('bytes cut at any length', ({ options, read }) => {
  const stored = serialize({ lines: [{ quantity: 1, note: 'text' }] });
  for (let length = 0; length < stored.length; length++) {
    const cut = Uint8Array.from(stored.subarray(0, length));
    // With an honest header, the fault is met only inside the document.
    if (length > 5) cut.fill(length, 0, 1).fill(0, length - 1);
    fails(() => read(cut, Order), { code: 'MALFORMED' });
    fails(() => validate(cut, options()), { code: 'MALFORMED' });
  }
});

check('cycles and limits', ({ read, write }) => {
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  fails(() => write(cycle), { code: 'CYCLE' });
  fails(() => read(serialize({ a: { b: { c: {} } } }), undefined, { maxDepth: 2 }), { code: 'MAX_DEPTH' });
  fails(() => write({ text: 'a'.repeat(200) }, { maxSize: 100 }), { code: 'MAX_SIZE' });
});
