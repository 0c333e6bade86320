const QUIET_MS = 1000;
const INTERVAL_MS = 200;
const CLEAR_LINE = '\r\u001b[K';

let isShown = false;

/** Prints a line on standard error, in place of any progress. */
export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`${message}\n`);
}

export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

/** Passes chunks on, and shows on a terminal how far they have come once that takes a while. */
export async function* withProgress(
  chunks: AsyncIterable<Uint8Array>,
  size: number | undefined,
): AsyncGenerator<Uint8Array> {
  let due = performance.now() + QUIET_MS;
  let read = 0;
  try {
    for await (const chunk of chunks) {
      read += chunk.length;
      if (process.stderr.isTTY && performance.now() >= due) {
        const share = size ? ` (${Math.floor((100 * read) / size)}%)` : '';
        process.stderr.write(`${CLEAR_LINE}${Math.round(read / 1e6)} MB read${share}`);
        isShown = true;
        due = performance.now() + INTERVAL_MS;
      }
      yield chunk;
    }
  } finally {
    clearProgress();
  }
}
