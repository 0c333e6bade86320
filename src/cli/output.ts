import { once } from 'node:events';
import { clearProgress } from './progress.js';

/** One write for many lines is several times faster than one for each. */
const BATCH_LENGTH = 64 * 1024;

let pending = '';

/** Waits while the reader of standard output is behind. */
export async function print(text: string): Promise<void> {
  pending += text;
  if (pending.length >= BATCH_LENGTH || process.stdout.isTTY) await flush();
}

export async function flush(): Promise<void> {
  const text = pending;
  pending = '';
  if (process.stdout.isTTY) clearProgress();
  if (text !== '' && !process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
