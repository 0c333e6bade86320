import { addAbortListener } from 'node:events';
import { Readable } from 'node:stream';

/**
 * A Node stream of what `source` yields, which closes it when destroyed. `Readable.from` would only ask the
 * iterator to return, and that does nothing before its first value and waits while it awaits another.
 */
export function readableOf<T>(
  source: AsyncIterable<T> & { close(): Promise<void> },
  signal: AbortSignal | undefined,
  objectMode = true,
): Readable {
  const iterator = source[Symbol.asyncIterator]();
  const aborting = signal && addAbortListener(signal, () => readable.destroy(signal.reason));
  const readable = new Readable({
    objectMode,
    highWaterMark: 1,
    read() {
      iterator
        .next()
        .then(({ done, value }) => {
          if (value === null) throw new TypeError('A stream cannot carry null, which would end it');
          this.push(done ? null : value);
        })
        .catch((error) => this.destroy(error));
    },
    destroy(error, finish) {
      aborting?.[Symbol.dispose]();
      source.close().then(
        () => finish(error),
        (closeError) => finish(error ?? closeError),
      );
    },
  });
  return readable;
}
