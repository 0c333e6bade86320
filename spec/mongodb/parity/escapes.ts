import { setImmediate as nextTurn } from 'node:timers/promises';

/** Fails as soon as a rejection goes unhandled. Mocha does so itself only for an uncaught exception. */
export async function withoutEscapes<T>(work: () => Promise<T>): Promise<T> {
  let report!: (cause: unknown) => void;
  const escape = new Promise<never>((_, reject) => {
    report = (cause) => reject(new Error(`This escaped: ${cause}`, { cause }));
  });
  process.on('unhandledRejection', report);
  try {
    // Node reports a rejection at the end of the turn.
    return await Promise.race([escape, work().finally(nextTurn)]);
  } finally {
    process.off('unhandledRejection', report);
  }
}
