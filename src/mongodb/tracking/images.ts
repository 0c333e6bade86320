import type { Plan } from '../../plan/plan.js';
import { encodeTree } from '../../engine/trees.js';
import { host } from '../../wire/host.js';
import type { Image } from './snapshots.js';

export function imageOf(bytes: Uint8Array): string {
  return host.latin1(host.adopt(bytes), 0, bytes.length);
}

export function bytesOf(plan: Plan, image: Image): Uint8Array {
  if (typeof image !== 'string') return encodeTree(plan, image).bytes;
  const bytes = host.allocateResult(image.length) as Buffer;
  bytes.write(image, 'latin1');
  return bytes;
}
