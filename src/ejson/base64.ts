import { host } from '../wire/host.js';

const BASE64 = /^[A-Za-z\d+/]*={0,2}$/;

export function toBase64(bytes: Uint8Array, start: number, end: number): string {
  return btoa(host.latin1(bytes, start, end));
}

/** Undefined unless `text` is padded base64. */
export function fromBase64(text: string): Uint8Array | undefined {
  if (text.length % 4 !== 0 || !BASE64.test(text)) return undefined;
  const binary = atob(text);
  const bytes = host.allocate(binary.length);
  for (let i = 0; i < binary.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
