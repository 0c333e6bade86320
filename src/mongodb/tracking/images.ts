import type { Plan } from '../../plan/plan.js';
import { encodeTree } from '../../engine/trees.js';
import { host } from '../../wire/host.js';
import type { Image } from './snapshots.js';

export function imageOf(bytes: Uint8Array): string {
  return host.latin1(host.adopt(bytes), 0, bytes.length);
}

export function bytesOf(plan: Plan, image: Image): Uint8Array {
  return typeof image === 'string' ? Buffer.from(image, 'latin1') : encodeTree(plan, image).bytes;
}
