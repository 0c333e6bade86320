export function isObjectIdText(text: string): boolean {
  return /^[\da-f]{24}$/i.test(text);
}
