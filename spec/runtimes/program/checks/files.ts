import { serialize } from 'bson';
import {
  DocumentBuilder,
  RawDocument,
  fromEJSON,
  fromEJSONStream,
  toEJSON,
  unmarshalStream,
} from 'bson-mapper';
import { check, hex, same } from '../harness.ts';

function webStreamOf(bytes: Uint8Array) {
  return new ReadableStream<Uint8Array>({
    start(controller) {
      for (const byte of bytes) controller.enqueue(Uint8Array.of(byte));
      controller.close();
    },
  });
}

check('Extended JSON', ({ options }) => {
  const text = '{"n":9007199254740993,"é":{"$binary":{"base64":"AQI=","subType":"00"}}}';
  same(fromEJSON(text, options()).n, 9007199254740993n);
  same(toEJSON(fromEJSON(text, options()), options()), text);
});

check('builders', ({ options }) => {
  same(
    hex(new DocumentBuilder(options()).array('a', new Set([1, 'é'])).build().bytes),
    hex(serialize({ a: [1, 'é'] })),
  );
});

check('web streams', async ({ options }) => {
  const found: unknown[] = [];
  for await (const value of unmarshalStream(webStreamOf(serialize({ a: 1 })), options())) found.push(value);
  for await (const value of fromEJSONStream(webStreamOf(new TextEncoder().encode('[{"é":2}]')), options()))
    found.push(value);
  same(found, [{ a: 1 }, { é: 2 }]);
});

check('long text', ({ read }) => {
  const text = '\ufeffмост 橋 🎉 '.repeat(200);
  same(read(serialize({ text })), { text });
  const [[key]] = new RawDocument(Uint8Array.from(serialize({ [text]: 1 })));
  same(key, text);
});
