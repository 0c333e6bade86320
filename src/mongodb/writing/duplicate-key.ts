import { isPlainObject } from '../../values/recognise.js';

const DUPLICATE_KEY = 11000;

/** The stored paths of the unique index that refused a write, if that is what `error` says. */
export function duplicatePaths(error: unknown): string[] | undefined {
  const { code, keyPattern, keyValue, errmsg, message } = Object(error);
  if (Number(code) !== DUPLICATE_KEY) return undefined;
  const key = keyPattern ?? keyValue;
  return isPlainObject(key) ? Object.keys(key) : pathsIn(String(errmsg ?? message));
}

const MESSAGE = /index: (.*?) (?:collation: .*? )?dup key: \{ (.*) \}/s;

/** A string, a bracket, or a path with its colon. The server does not escape the quotes in a string. */
const TOKEN = /".*?"(?=, | [}\]]|$)|[{}[\]]|(?<=^|, )([^"{}[\],]+?): /gs;

/** The driver drops the key pattern from the errors of a bulk write, which leaves only the server's words. */
function pathsIn(message: string): string[] {
  const [, index, key = ''] = MESSAGE.exec(message) ?? [];
  const paths: string[] = [];
  let depth = 0;
  for (const [token, path] of key.matchAll(TOKEN)) {
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
    else if (depth === 0 && path !== undefined) paths.push(path);
  }
  // Text with quotes in it can pass for more paths. An index's default name lists the real ones.
  const isDefaultName = paths.length > 0 && /_-?1$|^_id_$/.test(index) && index.startsWith(`${paths[0]}_`);
  return [...new Set(isDefaultName ? paths.filter((path) => `_${index}`.includes(`_${path}_`)) : paths)];
}
