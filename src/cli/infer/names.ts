import { READ_HOOKS, WRITE_HOOKS } from '../../plan/hooks.js';

// Names in the printed module are made of ASCII letters, digits and underscores, whatever the keys hold.

const SAFE = /^[A-Za-z_]\w*$/;

/** A property of one of these names would mean something to JavaScript, to `bson` or to this library. */
const RESERVED_PROPERTIES = [
  ...Object.getOwnPropertyNames(Object.prototype),
  ...READ_HOOKS,
  ...WRITE_HOOKS,
  '_bsontype',
  'toJSON',
];

export function wordsOf(key: string): string[] {
  return (
    key
      .slice(0, 60)
      .normalize('NFKD')
      .replaceAll(/\p{M}/gu, '')
      .match(/[A-Za-z\d]+/g) ?? []
  );
}

export function capitalised(word: string): string {
  return word[0].toUpperCase() + word.slice(1);
}

export function unused(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let suffix = 2; taken.has(name); suffix++) name = `${wanted}${suffix}`;
  taken.add(name);
  return name;
}

/** A property for each key: the key itself where that is safe. */
export function propertyNames(keys: readonly string[]): string[] {
  const isSafe = (key: string): boolean => SAFE.test(key) && !RESERVED_PROPERTIES.includes(key);
  const taken = new Set([...RESERVED_PROPERTIES, ...keys.filter(isSafe)]);
  return keys.map((key) => {
    if (isSafe(key)) return key;
    const [first = 'field', ...rest] = wordsOf(key);
    const name = (/^\d/.test(first) ? `field${first}` : first) + rest.map(capitalised).join('');
    return unused(RESERVED_PROPERTIES.includes(name) ? `${name}Field` : name, taken);
  });
}

/** A string literal of printable ASCII. */
export function stringLiteral(text: string): string {
  const escaped = text.replaceAll(/[^ -~]|['\\]/g, (char) =>
    char === "'" || char === '\\' ? `\\${char}` : `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return `'${escaped}'`;
}
